/**
 * Whether two primary keys, each a value or a list of values, name one row. A key with a part missing
 * names none. Drivers give one number as `7`, `7n` or `'7'`, so those are the same.
 */
export function isSameKey(a: unknown, b: unknown): boolean {
  if (a === undefined || a === null || b === undefined || b === null) return false;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((part, index) => isSameKey(part, b[index]));
  }
  return textOf(a) === textOf(b);
}

function textOf(part: unknown): string {
  return typeof part === 'object' ? JSON.stringify(part) : `${part as string}`;
}
