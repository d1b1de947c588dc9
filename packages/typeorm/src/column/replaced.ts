import type { ObjectLiteral } from 'typeorm';

/** What reads as `holder` does, but for the value at a path of property names. */
export function replacedAt(
  holder: ObjectLiteral | undefined,
  [name, ...path]: readonly string[],
  value: unknown,
): ObjectLiteral {
  const inner = path.length > 0 ? replacedAt(holder?.[name!] as ObjectLiteral, path, value) : value;
  const copy = { ...holder, [name!]: inner };
  // In an embedded object, TypeORM would write `undefined` as NULL.
  if (inner === undefined) delete copy[name!];
  if (holder) Object.setPrototypeOf(copy, Object.getPrototypeOf(holder) as object | null);
  // The getters of its class may need the object itself.
  return new Proxy(copy, {
    get: (_, key): unknown => (key === name ? inner : holder?.[key as string]),
  });
}
