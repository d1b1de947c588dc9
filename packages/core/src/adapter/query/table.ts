import { isSameKey } from '../column/row-key.js';
import { isOneOf, rewritten, type Dialect, type Sql } from './sql.js';
import { refuseIfStalled } from './stalled.js';

/** The values of a row's primary key, as `KeySql` selects them. */
export type Key = readonly unknown[];

/** A row's key and its roles cell. */
export interface KeyedCell {
  readonly key: Key;
  readonly cell: string;
}

/** Which rows to read, beyond the caller's own `where`. */
export interface Page {
  readonly limit: number;
  readonly after?: Key;
  readonly keys?: readonly Key[];
  readonly condition?: Sql;
  /** Read the rows as they are now and lock them, if there is a transaction. */
  readonly lock?: boolean;
}

/** The rows of a table that a caller selected, seen through one roles column. */
export interface Table {
  readonly dialect: Dialect;
  /** Reads rows in the order of their keys. */
  read(page: Page): Promise<KeyedCell[]>;
  /** Sets the cell to `value` in those of the rows that meet `condition`, and resolves to their count. */
  write(keys: readonly Key[], condition: Sql, value: Sql): Promise<number>;
  /** Runs `work` in the caller's transaction, or else in a new one. */
  inTransaction<Result>(work: (table: Table) => Promise<Result>): Promise<Result>;
}

/** SQLite nests an expression at most 1,000 deep, and a list of composite keys nests once for each. */
export const PAGE_SIZE = 500;

/** Reads rows a page at a time, so that memory does not grow with the table. */
export async function* pagesOf(
  table: Table,
  options: Omit<Page, 'limit'> = {},
): AsyncGenerator<KeyedCell[]> {
  for (let { after } = options; ;) {
    const rows = await table.read({ ...options, after, limit: PAGE_SIZE });
    // A join in the selection can repeat a row.
    yield rows.filter(({ key }, index) => !isSameKey(key, rows[index - 1]?.key));
    if (rows.length < PAGE_SIZE) return;
    after = rows.at(-1)!.key;
  }
}

/**
 * Gives each row the cell that `change` makes of its present one, by compare-and-set, and resolves to
 * the count of rows changed. A row that another writer changed meanwhile is read and changed anew.
 */
export async function rewrite(
  table: Table,
  page: readonly KeyedCell[],
  change: (cell: string) => string,
): Promise<number> {
  let total = 0;
  for (let rows = page, stalls = 0; ;) {
    const cells = [...new Set(rows.map(({ cell }) => cell))];
    const rewrites = new Map(
      cells.map((cell) => [cell, change(cell)] as const).filter(([from, to]) => from !== to),
    );
    const keys = rows.filter(({ cell }) => rewrites.has(cell)).map(({ key }) => key);
    if (keys.length === 0) return total;

    const count = await table.write(keys, isOneOf([...rewrites.keys()]), rewritten(rewrites));
    total += count;
    if (count === keys.length) return total;
    stalls = count > 0 ? 0 : stalls + 1;
    refuseIfStalled(stalls);
    rows = await table.read({ keys, limit: PAGE_SIZE, lock: true });
  }
}
