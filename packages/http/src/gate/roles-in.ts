// The options `rolesIn` and `in`, by which a guard judges the roles in an organisation or the like.
import { isPending } from '../awaitable.js';
import { checkOptions, usageError } from '../usage.js';

export type Finder = (request: object, user: object, context: unknown) => unknown;

/** A copy of the option `rolesIn`. */
export function readFinders(owner: string, given: unknown = {}): Map<string, Finder> {
  const rule = `The option "rolesIn" of ${owner} must be an object of functions, such as { org: () => roles }`;
  if (typeof given !== 'object' || given === null || Symbol.iterator in given || isPending(given)) {
    throw usageError(`${rule}.`);
  }
  const copy: Record<string, unknown> = { ...given };
  const finders = new Map<string, Finder>();
  for (const [name, finder] of Object.entries(copy)) {
    if (typeof finder !== 'function') throw usageError(`${rule}; "${name}" is no function.`);
    finders.set(name, (finder as Finder).bind(copy));
  }
  return finders;
}

/** A copy of the option `in`. If it is there at all it must name something, or other roles would be judged. */
export function readIn(options: { readonly in?: unknown }): string[] {
  if (!('in' in options)) return [];
  const given = options.in;
  const names = [...new Set<unknown>(Array.isArray(given) ? given : [given])];
  if (names.length > 0 && names.every((name) => typeof name === 'string')) return names;
  throw usageError(
    'The option "in" must name a function of rolesIn, or be a list of at least one. ' +
      "To judge the user's own roles, leave it out.",
  );
}

/** The `in` that `accessOf` asks about: `[]` for `null`, and nothing if it is left out. */
export function readAskedIn(owner: string, options: unknown = {}): string[] | undefined {
  checkOptions(owner, options, { in: 'value' });
  const given = options as { readonly in?: unknown };
  if (!('in' in given)) return undefined;
  return given.in === null ? [] : readIn(given);
}

/** Throws for a name of `in` that is not among those that `source` has. */
export function checkIn(names: readonly string[], known: readonly string[], source: string): void {
  for (const name of names) {
    if (known.includes(name)) continue;
    const has = known.length > 0 ? `It has: ${known.join(', ')}.` : 'It has no names at all.';
    throw usageError(`The option "in" names "${name}", which ${source} lacks. ${has}`);
  }
}

/** A text that is the same for the same names in any order. */
export function keyOf(names: readonly string[]): string {
  return names.length === 0 ? '' : JSON.stringify(names.toSorted());
}
