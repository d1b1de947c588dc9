import type { RespoClient } from './client.js';
import { RespoError, show } from './errors.js';

/** Roles in any form, or none. */
export type Roles = RespoClient | string | readonly string[] | null | undefined;

/** The names in a stored cell: spaces around a name, empty entries and repeats are dropped. */
export function splitCell(cell: string): string[] {
  // `trim` would take tabs and no-break spaces too. No match starts at a space, so a run of them is linear.
  return [...new Set(cell.match(/[^, ](?:[^,]*[^, ])?/g))];
}

/** The cell that a string, a list of names or a client stands for. Nothing is no roles; anything else is refused. */
export function cellOf(value: unknown): string {
  // A client, also of another copy of this package, or after `structuredClone` has taken its class.
  const text = (value as { stored?: unknown } | undefined)?.stored ?? value ?? '';
  if (typeof text === 'string') return text;
  for (const name of Array.isArray(value) ? (value as unknown[]) : [value]) {
    if (typeof name === 'string' && !name.includes(',')) continue;
    const found = '~self' in Object(name) ? 'an access, whose limit would be lost' : show(name);
    throw new RespoError(
      'ERR_RESPO_INVALID_VALUE',
      `Expected a string, or an array of roles without commas; found ${found}.`,
    );
  }
  return (value as string[]).join();
}
