import type { Expected } from '../column/expected.js';
import { Tracker } from '../column/tracker.js';

/** What an adapter knows of a client that was loaded from the very column which a statement overwrites. */
export interface LoadedValue<Key> {
  readonly tracker: Tracker;
  /** The key of the client's row, if that was selected. */
  readonly key: Key | undefined;
  readonly isSameDatabase: boolean;
  /** Whether the statement writes no other field. The roles are then meant, and not carried along. */
  readonly isAlone: boolean;
}

/** The row that a client came from. To any other row, its roles are a plain assignment. */
export interface OwnRow<Key> {
  readonly key: Key;
  /** The tracker whose pending edits are saved if the statement writes this row. */
  readonly tracker: Tracker;
  /** What the row must hold. */
  expected(): Expected | undefined;
}

/** What a statement asks of the rows that it writes with a value: of all, or of the value's own. */
export interface Precondition<Key> {
  readonly expected?: Expected;
  readonly ownRow?: OwnRow<Key>;
}

/** Keeps a loaded client from undoing what others have done to its row since. */
export function preconditionOf<Key>(value: LoadedValue<Key>): Precondition<Key> {
  const { key, isSameDatabase, isAlone } = value;
  // With no key, any row may be its own.
  if (key === undefined) return { expected: isAlone ? undefined : value.tracker.expected };
  // Another database may be a replica. But the client's edits are for that one, and stay pending.
  const tracker = isSameDatabase ? value.tracker : new Tracker(value.tracker.cell);
  return { ownRow: { key, tracker, expected: () => (isAlone ? undefined : tracker.expected) } };
}
