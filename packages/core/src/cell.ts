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

/** The cell that a string or a list of names stands for. Anything else is refused. */
export function cellOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (!Array.isArray(value)) refuse(value);
  for (const name of value as unknown[]) {
    if (typeof name !== 'string' || name.includes(',')) refuse(name);
  }
  return value.join();
}

function refuse(value: unknown): never {
  throw new RespoError(
    'ERR_RESPO_INVALID_VALUE',
    `Roles must be a string, or an array of names without commas; found ${show(value)}.`,
  );
}
