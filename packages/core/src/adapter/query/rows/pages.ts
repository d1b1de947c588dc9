import { RespoError } from '../../../errors.js';
import { refuseUnwritable } from './stalled.js';
import type { Key, KeyedCell, Page, Search, Store } from './store.js';

/** SQLite nests an expression at most 1,000 deep, and a list of composite keys nests once for each. */
export const PAGE_SIZE = 500;

/** A text that is equal for equal keys. */
export function idOf({ key }: { readonly key: Key }): string {
  return JSON.stringify(key);
}

/** Those of `rows` whose key is not among `others`. */
export function beyond(rows: readonly KeyedCell[], others: readonly KeyedCell[]): KeyedCell[] {
  const known = new Set(others.map(idOf));
  return rows.filter((row) => !known.has(idOf(row)));
}

/**
 * Reads a page. On Postgres a lock hides the rows that row-level security lets us read and not update, and a
 * revocation that skipped those would pass for a finished one. `unlocked` is the page without its lock, if at hand.
 */
export async function readPage(
  store: Store,
  page: Page,
  unlocked?: readonly KeyedCell[],
): Promise<KeyedCell[]> {
  const rows = await store.read(page);
  if (!page.lock || store.dialect !== 'postgres') return rows;
  const hidden = beyond(unlocked ?? (await store.read({ ...page, lock: false })), rows);
  if (hidden.length === 0) return rows;
  // They may have changed between the two reads, and can then be locked by now.
  const again = { among: page.among, keys: hidden.map(({ key }) => key), limit: PAGE_SIZE };
  const locked = await store.read({ ...again, lock: true });
  return beyond(await store.read(again), locked).length === 0 ? rows : refuseUnwritable();
}

/** Reads rows a page at a time, so that memory does not grow with the table. */
export async function* pagesOf(
  store: Store,
  search: Search,
  limit = PAGE_SIZE,
): AsyncGenerator<{ rows: KeyedCell[]; page: Page }> {
  let page: Page | undefined = { ...search, limit };
  while (page) {
    const rows = await readPage(store, page);
    // The last row of a full page only shows how the next one begins.
    const next = rows.length === limit ? rows.pop() : undefined;
    if (next && !search.among?.isJoined && idOf(next) === idOf(rows.at(-1)!)) refuseSharedKey();
    yield { rows: withoutRepeats(rows, search), page };
    page = next && { ...page, after: rows.at(-1)!.key };
  }
}

/** A join in the selection can repeat a row. */
export function withoutRepeats(rows: KeyedCell[], { among }: Search): KeyedCell[] {
  return among?.isJoined ? [...new Map(rows.map((row) => [idOf(row), row])).values()] : rows;
}

/** Throws for a key that the ORM takes for unique, and the database does not. */
export function refuseSharedKey(): never {
  throw new RespoError(
    'ERR_RESPO_USAGE',
    'Several rows of the table have the same key, so they cannot be told apart. Make the key unique.',
  );
}
