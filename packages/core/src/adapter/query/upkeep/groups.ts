import { pagesOf } from '../rows/pages.js';
import type { Search, Store } from '../rows/store.js';

/** Counts something about cells. It may be given one cell more than once. */
export interface Tally<Result> {
  /** Takes in that `rows` more rows hold `cell`. */
  readonly add: (cell: string, rows: number) => void;
  result(): Result;
}

/** An ORM hands over a query's rows all at once, so this bounds the memory. */
const MOST_GROUPS = 200_000;
const ROWS_PER_PAGE = 5000;

/** Gives the cell of every row that is found to `add`. The database groups them, unless too many differ. */
export async function count(
  store: Store,
  search: Search,
  add: Tally<unknown>['add'],
): Promise<void> {
  // A join can repeat a row.
  const groups = search.among?.isJoined
    ? undefined
    : await store.groups({ ...search, limit: MOST_GROUPS });
  // This may be the text of a JSON or array column, which must be read as the driver gives it, to be refused.
  const isForeign = groups?.some(({ cell }) => /^\s*[[{]/.test(cell));
  if (groups && groups.length < MOST_GROUPS && !isForeign) {
    for (const { cell, rows } of groups) add(cell, rows);
    return;
  }
  for await (const { rows } of pagesOf(store, search, ROWS_PER_PAGE)) {
    for (const { cell } of rows) add(cell, 1);
  }
}

/** Counts more rows for a name. */
export function addTo(counts: Map<string, number>, name: string, rows: number): void {
  counts.set(name, (counts.get(name) ?? 0) + rows);
}

/** Counts by name, as an object with sorted keys. */
export function sortedRecord(counts: ReadonlyMap<string, number>): Record<string, number> {
  return Object.fromEntries([...counts].sort(([a], [b]) => (a < b ? -1 : 1)));
}
