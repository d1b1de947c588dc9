import { RespoError } from '../../../errors.js';

/** A write may miss a cell that looks unchanged because others changed it and changed it back. */
export const MAX_STALLS = 50;

/** Ends a retry loop in which nobody else wins, and yet the database does not write. */
export function refuseIfStalled(stalls: number): void {
  if (stalls >= MAX_STALLS) refuseUnwritable();
}

/** Throws for a row that is there, and that the database will not let us lock or change. */
export function refuseUnwritable(): never {
  throw new RespoError(
    'ERR_RESPO_UNSAFE_SAVE',
    'The database returns the row but does not update its roles. A trigger or a row-level ' +
      'security policy may forbid it, the cell may not be valid UTF-8, or the key may not read back exactly. ' +
      'The change was not saved.',
  );
}
