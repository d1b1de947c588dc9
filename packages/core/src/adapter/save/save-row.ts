import { record, type Journal } from './journal.js';
import { refuseIfStalled } from '../query/stalled.js';
import type { Change } from '../column/tracker.js';

/** What an UPDATE does to one roles column. */
export interface CellWrite {
  /** The new cell; without it the column keeps its value. */
  readonly to?: string;
  /** The UPDATE must match the row only while it holds this cell. */
  readonly from?: string;
}

/** One row that an ORM is about to update. Each list has an entry for each changed roles column. */
export interface Row {
  readonly changes: readonly Change[];
  /** The cells as they were last seen. */
  readonly cells: readonly string[];
  /** Sends the ORM's own UPDATE, with its other columns, and resolves to the count of rows. */
  update(writes: readonly CellWrite[]): Promise<number>;
  /** The cells as they are now, locked if there is a transaction; nothing if the row is gone. */
  read(): Promise<readonly string[] | undefined>;
  /** The journal of the transaction that is open at this moment. */
  journal(): Journal | undefined;
}

/**
 * Saves a row by compare-and-set. The UPDATE matches only while each cell is the one that the merge
 * began from, so it needs no lock and no further query unless another writer got there first.
 * Resolves to whether the row was there.
 */
export function saveRow(row: Row): Promise<boolean> {
  const save = async (): Promise<boolean> => {
    const cells = await writeCells(row);
    cells?.forEach((cell, index) => record(row.changes[index]!.wrote(cell), row.journal()));
    return cells !== undefined;
  };
  return row.changes.reduce((queries, change) => () => change.send(queries), save)();
}

/** Resolves to the cells that the row holds afterwards, or to nothing if it is gone. */
async function writeCells(row: Row): Promise<string[] | undefined> {
  let { cells } = row;
  for (let fresh = false, stalls = 0; ; fresh = true) {
    const results = resultsOf(row.changes, cells, fresh);
    const writes = results?.map((to, index): CellWrite => {
      if (row.changes[index]!.replacement !== undefined) return { to };
      // MySQL may count only the rows that differ afterwards, so a match must mean a difference.
      return fresh && to === cells[index] ? {} : { to, from: cells[index] };
    });
    if (writes && (await row.update(writes)) > 0) return results;

    const now = await row.read();
    if (!now) return undefined;
    if (writes?.every(({ from }) => from === undefined)) return results;
    stalls = now.every((cell, index) => cell === cells[index]) ? stalls + 1 : 0;
    refuseIfStalled(stalls);
    cells = now;
  }
}

function resultsOf(
  changes: readonly Change[],
  cells: readonly string[],
  fresh: boolean,
): string[] | undefined {
  try {
    return changes.map((change, index) => change.applyTo(cells[index]!));
  } catch (conflict) {
    // A conflict with an old cell proves nothing: the other role may have been revoked since.
    if (fresh) throw conflict;
    return undefined;
  }
}
