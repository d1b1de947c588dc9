import { textLiteral } from '../sql/text.js';
import { beyond, idOf, PAGE_SIZE, pagesOf, readPage, withoutRepeats } from './pages.js';
import { refuseIfStalled } from './stalled.js';
import type { Dialect, KeyedCell, Page, Search, Selection, Store } from './store.js';

/** What a call makes of a cell. It throws to refuse. */
export type Rewriter = (cell: string) => string;

/** Rows that a caller has selected. */
export type Selected<Rows extends Search = Search> = Rows & { readonly among: Selection };

/** The characters of one statement. Some hosts of SQLite take 100 kB, and MySQL took 4 MB until 8.0. */
const ROOM: Record<Dialect, number> = { sqlite: 80_000, mysql: 1_000_000, postgres: 1_000_000 };

/** `rewrite`, for all the rows of a search. */
export async function rewriteAll(
  store: Store,
  search: Selected,
  change: Rewriter,
): Promise<number> {
  let total = 0;
  for await (const { rows, page } of pagesOf(store, search)) {
    total += await rewrite(store, { ...page, among: search.among }, rows, change);
  }
  return total;
}

/**
 * Gives each row that `page` has found the cell that `change` makes of its present one, by compare-and-set, and
 * resolves to the count of rows changed. A row that another writer changed meanwhile is read and changed anew.
 */
export async function rewrite(
  store: Store,
  page: Selected<Page>,
  found: KeyedCell[],
  change: Rewriter,
): Promise<number> {
  let total = 0;
  for (let rows = found, stalls = 0; rows.length > 0; refuseIfStalled(stalls)) {
    const [before, missed] = [total, [] as KeyedCell[]];
    for (const { some, rewrites } of batchesOf(store.dialect, withoutRepeats(rows, page), change)) {
      const keys = some.map(({ key }) => key);
      const count = await store.write({ purpose: 'bulk', among: page.among, keys, rewrites });
      total += count;
      if (count < keys.length) missed.push(...(await readAgain(store, page, some)));
    }
    stalls = total > before ? 0 : stalls + 1;
    rows = missed;
  }
  return total;
}

interface Batch {
  readonly some: KeyedCell[];
  readonly rewrites: Map<string, string>;
}

/** The rows that need a change, as many at a time as one statement has room for. All are judged first. */
function batchesOf(dialect: Dialect, rows: readonly KeyedCell[], change: Rewriter): Batch[] {
  const results = new Map([...new Set(rows.map(({ cell }) => cell))].map((c) => [c, change(c)]));
  const sizeOf = (text: string): number => textLiteral(dialect, text).length + 12;
  const batches: Batch[] = [];
  let room = 0;
  for (const row of rows.filter(({ cell }) => results.get(cell) !== cell)) {
    if (room <= 0) {
      batches.push({ some: [], rewrites: new Map() });
      room = ROOM[dialect];
    }
    const { some, rewrites } = batches.at(-1)!;
    const result = results.get(row.cell)!;
    // A cell stands in the condition and in the value, and each part of a key may have its column's name beside it.
    if (!rewrites.has(row.cell)) room -= 2 * sizeOf(row.cell) + sizeOf(result);
    for (const part of row.key) room -= 2 * part.length + 60;
    some.push(row);
    rewrites.set(row.cell, result);
  }
  return batches;
}

/** These rows as they are now. One that its key does not find is gone only if the search does not find it either. */
async function readAgain(store: Store, page: Page, rows: KeyedCell[]): Promise<KeyedCell[]> {
  const keys = rows.map(({ key }) => key);
  const now = await readPage(store, { among: page.among, keys, limit: PAGE_SIZE, lock: true });
  const lost = new Set(beyond(rows, now).map(idOf));
  if (lost.size === 0) return now;
  const found = await readPage(store, { ...page, lock: true });
  return [...now, ...found.filter((row) => lost.has(idOf(row)))];
}
