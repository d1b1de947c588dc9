import { splitCell } from '../../cell.js';
import { RespoError } from '../../errors.js';
import { originOf, type Tracked } from '../../origin.js';
import { writeCell } from './codec.js';

/** What a row must hold for a value that may be out of date to replace its cell. */
export interface Expected {
  /** The cell that the value was made from, if that is known. */
  readonly cell: string | undefined;
  /** What to tell the caller if the row holds something else. */
  readonly refusal: string;
}

/** Why a clone is refused. */
const CLONED =
  'This RespoClient was cloned, as lodash, class-transformer and caches do, and the row holds ' +
  'other roles than it did. Edit an entity that was loaded, leave the roles out of the clone, ' +
  'or assign an array of names to replace them.';

/** Whether two cells hold the same names, in any order. */
export function isSameRoles(a: string, b: string): boolean {
  return splitCell(a).sort().join() === splitCell(b).sort().join();
}

/** Throws unless writing `cell` over `stored` changes only what was asked for. */
export function requireExpected(expected: Expected, stored: string, cell: string): void {
  if (isSameRoles(stored, cell)) return;
  if (expected.cell !== undefined && isSameRoles(stored, expected.cell)) return;
  throw new RespoError('ERR_RESPO_UNSAFE_SAVE', expected.refusal);
}

/**
 * What a value that belongs to no row expects of the row that it is written to, unless it is a plain
 * assignment. `builtEntity` is the object that has it, if that was not loaded from the database.
 */
export function expectedOf(value: unknown, builtEntity?: object): Expected | undefined {
  const origin = originOf(value);
  if (origin?.kind === 'copy') return { cell: origin.copyOf, refusal: CLONED };
  if (origin?.kind === 'loaded' || (origin?.kind === 'tracked' && !isClientOf(origin, value))) {
    return { cell: undefined, refusal: CLONED };
  }
  if (origin?.kind !== 'blank' || writeCell(value) !== '' || !isClassInstance(builtEntity)) {
    return undefined;
  }
  return {
    // Not even over no roles may it stand for the default, as it would in an upsert.
    cell: undefined,
    refusal:
      'An untouched new RespoClient() may come from a field initialiser, or be a copy that has lost ' +
      'its roles, and it would wipe the stored ones. Leave it out to keep them, or pass [] to clear them.',
  };
}

/** Whether a value is a row's client, or a Proxy of it. A clone can have taken the link along. */
export function isClientOf(origin: Tracked, value: unknown): boolean {
  return origin.client === value || writeCell(origin.client) === writeCell(value);
}

/** Whether an object was made by a class. A literal of another realm, as in Jest, was not. */
export function isClassInstance(object: object | undefined): boolean {
  const prototype = object && (Object.getPrototypeOf(object) as object | null);
  return Boolean(prototype && Object.getPrototypeOf(prototype));
}
