import type { ObjectLiteral } from 'typeorm';

/** What reads as `container` does, but for the value at a path of property names. */
export function replacedAt(
  container: ObjectLiteral | undefined,
  [name, ...path]: readonly string[],
  value: unknown,
): ObjectLiteral {
  const inner =
    path.length > 0 ? replacedAt(container?.[name!] as ObjectLiteral, path, value) : value;
  const copy = { ...container, [name!]: inner };
  // In an embedded object, TypeORM would write `undefined` as NULL.
  if (inner === undefined) delete copy[name!];
  if (container) Object.setPrototypeOf(copy, Object.getPrototypeOf(container) as object | null);
  // The getters of its class may need the object itself.
  return new Proxy(copy, {
    get: (_, key): unknown => (key === name ? inner : container?.[key as string]),
  });
}
