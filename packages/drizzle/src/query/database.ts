import { RespoError } from '@respo/core';
import type { Dialect } from '@respo/core/adapter';
import { sql, type SQL, type Table } from 'drizzle-orm';

/** What `drizzle()` returns, or the `tx` of a transaction. */
export interface Database {
  select(...args: never[]): unknown;
  update(...args: never[]): unknown;
}

export type ResultRow = Record<string, unknown>;

interface Query extends PromiseLike<ResultRow[]> {
  where(condition: SQL): Query;
  /** Not every version has a cache. */
  $withCache?(config: false): Query;
  toSQL(): { sql: string; params: unknown[] };
}

interface Update extends PromiseLike<unknown> {
  returning(fields: Record<string, SQL>): PromiseLike<ResultRow[]>;
}

/** The members that we use. Drizzle has no type that its dialects and versions share. */
export interface Db {
  /** With read replicas. */
  readonly $primary?: Db;
  readonly $client?: object;
  /** Only a transaction has this. */
  readonly rollback?: unknown;
  select(fields: Record<string, SQL>): { from(table: Table | SQL): Query };
  update(table: Table): { set(values: Record<string, SQL>): { where(condition: SQL): Update } };
  transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result>;
  /** Postgres and MySQL. */
  execute(query: SQL): PromiseLike<unknown>;
  /** SQLite. */
  all(query: SQL): unknown;
}

/** The primary database behind what the caller gave. */
export function open(database: Database, dialect: Dialect): Db {
  const given = database as unknown as Db | undefined;
  const db = given?.$primary ?? given;
  if (typeof db?.update !== 'function') {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      'The first argument is what drizzle() returns, or a transaction.',
    );
  }
  if (dialect === 'sqlite' && db.rollback && Array.isArray(db.all(sql`select 1`))) {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      'This driver ends a transaction as soon as its callback returns, so an asynchronous call would run ' +
        'outside it. Use addRole or removeRole in an update there, or call this on the database itself.',
    );
  }
  return db;
}

/** The driver's one connection, if all queries share it, as they do without a pool. */
export function soleConnection({ $client: client }: Db): object | undefined {
  // A pool of pg, and one of mysql2.
  const isPool = client && ('totalCount' in client || 'getConnection' in client);
  // postgres.js and PGlite keep each transaction to itself, and have no `connect`.
  return client && !isPool && 'connect' in client ? client : undefined;
}

/**
 * Runs `work` in a new transaction. A driver that works over HTTP has none, and says so before it sends
 * anything: then this runs `otherwise`.
 */
export async function transact<Result>(
  db: Db,
  work: (tx: Db) => Promise<Result>,
  otherwise: (() => Promise<Result>) | undefined,
): Promise<Result> {
  let result: Promise<Result> | undefined;
  try {
    await db.transaction((tx) => {
      result = work(tx);
      return result.catch((error: unknown) => {
        // On a shared connection, a rollback would undo what the application has sent meanwhile. A refusal has written nothing.
        if (!(error instanceof RespoError && soleConnection(db))) throw error;
      });
    });
  } catch (error) {
    if (result || !/no transactions|transactions are not supported/i.test(String(error)))
      throw error;
    if (otherwise) return otherwise();
    const message =
      'byRow and keep need a transaction to be safe, and this driver has none. Use one that has.';
    throw new RespoError('ERR_RESPO_USAGE', message, { cause: error });
  }
  return result!;
}

/** Runs an update, and resolves to its count of rows. Each driver has its own name for that, and some have none. */
export async function countOf(update: Update, dialect: Dialect): Promise<number> {
  if (dialect !== 'mysql') return (await update.returning({ one: sql`1` })).length;
  const [header] = [await update].flat() as ResultRow[];
  return Number(header!.affectedRows ?? header!.rowsAffected);
}

/** The rows of a query that no builder can make, in any driver's wrapping. */
export async function rowsOf(db: Db, query: string): Promise<ResultRow[]> {
  const result = (await db.execute(sql.raw(query))) as { rows?: ResultRow[] } & (
    ResultRow | ResultRow[]
  )[];
  return result.rows ?? (Array.isArray(result[0]) ? result[0] : (result as ResultRow[]));
}
