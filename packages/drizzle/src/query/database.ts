import { RespoError } from '@respo/core';
import type { Dialect } from '@respo/core/adapter';
import { sql, type Column, type SQL, type Table } from 'drizzle-orm';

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

interface Write extends PromiseLike<unknown> {
  where(condition: SQL): Write;
  returning(fields: Record<string, SQL>): PromiseLike<ResultRow[]>;
}

/** The members that we use. Drizzle has no type that its dialects and versions share. */
export interface Db {
  /** With read replicas. */
  readonly $primary?: Db;
  readonly $client?: object;
  /** Not public. An instance shares it with its transactions, which is all that we use it for. */
  readonly dialect?: object;
  /** Only a transaction has this. */
  readonly rollback?: unknown;
  select(fields: Record<string, SQL | Column>): { from(table: Table | SQL): Query };
  update(table: Table): { set(values: Record<string, SQL>): Write };
  delete(table: Table): Write;
  transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result>;
  /** Postgres and MySQL. */
  execute(query: SQL): PromiseLike<unknown>;
  /** SQLite. */
  all(query: SQL): unknown;
}

/** The primary database behind what the caller gave. */
export function open(database: Database, dialect: Dialect): Db {
  const refuse = (message: string): never => {
    throw new RespoError('ERR_RESPO_USAGE', message);
  };
  const given = database as unknown as Db | undefined;
  const db = given?.$primary ?? given;
  if (typeof db?.update !== 'function') {
    return refuse('The first argument is what drizzle() returns, or a transaction.');
  }
  if (typeof db.select({ one: sql`1` }).from(sql`none`).then !== 'function') {
    refuse(
      "This database's queries are no promises, as with Effect, so respo cannot run them. Pass one whose queries are.",
    );
  }
  if (dialect === 'sqlite' && db.rollback && Array.isArray(db.all(sql`select 1`))) {
    refuse(
      'This driver ends a transaction as soon as its callback returns, so an asynchronous call would run ' +
        'outside it. Use addRole or removeRole in an update there, or call this on the database itself.',
    );
  }
  return db;
}

/** What only a pool has: that of pg, of mysql2, and of Drizzle's own driver. */
const POOL_MARKS = ['totalCount', 'getConnection', Symbol.for('@drizzle/postgres:Pool')];

/** The driver's one connection, if all queries share it, as they do without a pool. */
export function soleConnection({ $client: client }: Db): object | undefined {
  if (!client || POOL_MARKS.some((mark) => mark in client)) return undefined;
  // With postgres.js and Bun, a client is a function, and a pool unless it was reserved from one. PGlite keeps
  // each transaction to itself, and like the drivers for HTTP it has no `connect`.
  return (typeof client === 'function' ? 'release' : 'connect') in client ? client : undefined;
}

/** Runs a write, and resolves to its count of rows. Each driver has its own place for that, and some have none. */
export async function countOf(write: Write, dialect: Dialect): Promise<number> {
  if (dialect !== 'mysql') return (await write.returning({ one: sql`1` })).length;
  const result = (await write) as ResultRow & ResultRow[];
  const count = result.affectedRows ?? result.rowsAffected ?? result[0]?.affectedRows;
  if (count != null) return Number(count);
  const message =
    'This driver does not say how many rows it has written, so respo cannot tell whether it did.';
  throw new RespoError('ERR_RESPO_UNSAFE_SAVE', message);
}

/** The rows of a query that no builder can make, in any driver's wrapping. */
export async function rowsOf(db: Db, query: SQL): Promise<ResultRow[]> {
  const result = (await db.execute(query)) as { rows?: ResultRow[] } & (ResultRow | ResultRow[])[];
  return result.rows ?? (Array.isArray(result[0]) ? result[0] : (result as ResultRow[]));
}
