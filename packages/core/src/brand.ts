/**
 * Makes `instanceof` hold for what any copy of this package has made of a class: bundlers load a
 * module twice. A subclass keeps the usual meaning.
 */
export function brand(Class: { prototype: object }, name: string): void {
  const mark = Symbol.for(name);
  Object.defineProperty(Class.prototype, mark, { value: mark });
  Object.defineProperty(Class, Symbol.hasInstance, {
    value(this: unknown, value: Record<symbol, unknown> | undefined): boolean {
      return this === Class ? value?.[mark] === mark : Object[Symbol.hasInstance].call(this, value);
    },
  });
}
