import { RespoError, show } from './errors.js';

/** The names in a stored cell: spaces around a name, empty entries and repeats are dropped. */
export function splitCell(cell: string): string[] {
  const names = new Set<string>();
  for (const entry of cell.split(',')) {
    // `trim` would take tabs and no-break spaces too, and a pattern is quadratic on a run of spaces.
    let start = 0;
    let end = entry.length;
    while (entry[start] === ' ') start++;
    while (entry[end - 1] === ' ') end--;
    if (start < end) names.add(entry.slice(start, end));
  }
  return [...names];
}

/** The cell that a string, a list of names or a client stands for. Anything else is refused. */
export function cellOf(value: unknown): string {
  // A client, also of another copy of this package, or after `structuredClone` has taken its class.
  const text = (value as { stored?: unknown }).stored ?? value;
  if (typeof text === 'string') return text;
  if (!Array.isArray(value)) refuse(value);
  for (const name of value as unknown[]) {
    if (typeof name !== 'string' || name.includes(',')) refuse(name);
  }
  return value.join();
}

function refuse(value: unknown): never {
  throw new RespoError(
    'ERR_RESPO_INVALID_VALUE',
    `Expected a string, or an array of roles without commas; found ${show(value)}.`,
  );
}
