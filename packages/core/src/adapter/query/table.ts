import type { RespoModel } from '../../model.js';
import type { CellCheck } from '../column/check.js';
import { isSameKey } from '../column/row-key.js';
import { isOneOf, rewritten, type Dialect, type Sql } from './sql.js';
import { refuseIfStalled, refuseUnwritable } from './stalled.js';

/** The values of a row's primary key, as `KeySql` selects them. */
export type Key = readonly unknown[];

/** A row's key and its roles cell. */
export interface KeyedCell {
  readonly key: Key;
  readonly cell: string;
}

/** A cell, and how many rows hold exactly that. */
export interface CellGroup {
  readonly cell: string;
  readonly rows: number;
}

/** Which rows to read, beyond the caller's own `where`. */
export interface Page {
  readonly limit: number;
  readonly after?: Key;
  readonly keys?: readonly Key[];
  readonly condition?: Sql;
  /**
   * Read the rows as they are now and lock them, if there is a transaction. `'if free'` leaves out the rows
   * that another transaction has locked. `'shared'`, for MySQL alone, lets others take the same lock.
   */
  readonly lock?: boolean | 'if free' | 'shared';
  /** Asked for an order and a limit, a database may walk the primary key and pass over a better index. */
  readonly inAnyOrder?: boolean;
}

/** The rows of a table that a caller selected, seen through one roles column. */
export interface Rows {
  readonly dialect: Dialect;
  /** Whether its queries run in a transaction. */
  readonly isInTransaction: boolean;
  /** Reads rows in the order of their keys, from the primary database and no cache. */
  read(page: Page): Promise<KeyedCell[]>;
}

/** A condition of a write on SQLite: that reading this page of these rows would find one. */
export interface RequiredRow {
  readonly rows: Table;
  readonly page: Page;
}

/** Rows whose cells can be written. */
export interface Table extends Rows {
  /** What stands for the connection, if other calls may be using it at the same time. */
  readonly session: object | undefined;
  /** The model that the column was declared with, for a table whose writes go without a transaction. */
  readonly declaredModel?: RespoModel | undefined;
  /** How many cells one statement may rewrite, where the length of SQL is limited. */
  readonly pageSize?: number | undefined;
  /** Whether the selection reads other tables too. */
  readonly isJoined: boolean;
  /**
   * The rows that a `where` of the ORM's selects, or `'all'`, in the same transaction and without the
   * soft-deleted ones. `name` is what a refusal calls it.
   */
  where(where: unknown, name: string): Table;
  /** Groups the rows by `groupable` of their cell, and reads up to `limit` groups, in any order. */
  groups(limit: number): Promise<CellGroup[]>;
  /** The column's own rules. */
  check(): Promise<CellCheck>;
  /**
   * Sets the cell to `value` in those of the rows that meet `condition`, and resolves to their count.
   * Only a table that runs `otherwise` is asked to write `'all'` of its rows.
   */
  write(keys: readonly Key[] | 'all', condition: Sql, value: Sql): Promise<number>;
  /** `write` for one row, which also bumps its version. Resolves to whether it was written. */
  writeRow(
    key: Key,
    condition: Sql,
    value: Sql,
    requiredRows: readonly RequiredRow[],
  ): Promise<boolean>;
  /**
   * Runs `work` in the caller's transaction, or else in a new one. If it cannot safely open one, it runs
   * `otherwise`, or refuses if there is none.
   */
  inTransaction<Result>(
    work: (table: Table) => Promise<Result>,
    otherwise?: () => Promise<Result>,
  ): Promise<Result>;
}

/** SQLite nests an expression at most 1,000 deep, and a list of composite keys nests once for each. */
export const PAGE_SIZE = 500;

/** How a SELECT ends on MySQL for the locks that the ORMs cannot ask it for, or that MariaDB spells otherwise. */
export function mysqlLockClause({ lock }: Page): string | undefined {
  if (lock === 'shared') return 'LOCK IN SHARE MODE';
  // Shared, since a search locks all that it passes. Each of the two servers runs one of these comments.
  return lock === 'if free'
    ? '/*M! LOCK IN SHARE MODE */ /*!80000 FOR SHARE */ SKIP LOCKED'
    : undefined;
}

/**
 * Reads a page. On Postgres a lock hides the rows that row-level security lets us read and not update,
 * and a revocation that skipped those would pass for a finished one.
 */
export async function readPage(table: Rows, page: Page): Promise<KeyedCell[]> {
  const rows = await table.read(page);
  if (!page.lock || table.dialect !== 'postgres' || !table.isInTransaction) return rows;
  const keys = keysBeyond(await table.read({ ...page, lock: false }), rows);
  if (keys.length === 0) return rows;
  // They may have come to match since the first read, and can then be locked by now.
  const locked = await table.read({ keys, limit: PAGE_SIZE, lock: true });
  const seen = await table.read({ keys, limit: PAGE_SIZE });
  return keysBeyond(seen, locked).length === 0 ? rows : refuseUnwritable();
}

function keysBeyond(rows: readonly KeyedCell[], others: readonly KeyedCell[]): Key[] {
  const known = new Set(others.map(({ key }) => JSON.stringify(key)));
  return rows.map(({ key }) => key).filter((key) => !known.has(JSON.stringify(key)));
}

/** Reads rows a page at a time, so that memory does not grow with the table. */
export async function* pagesOf(
  table: Rows,
  { limit = PAGE_SIZE, ...options }: Partial<Page> = {},
): AsyncGenerator<KeyedCell[]> {
  for (let { after } = options; ;) {
    const rows = await readPage(table, { ...options, after, limit });
    // A join in the selection can repeat a row.
    yield rows.filter(({ key }, index) => !isSameKey(key, rows[index - 1]?.key));
    if (rows.length < limit) return;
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
    rows = await readPage(table, { keys, limit: PAGE_SIZE, lock: true });
  }
}
