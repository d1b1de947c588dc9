import { refuseWhere } from '@respo/core/adapter';
import { is, sql, SQL, type Table } from 'drizzle-orm';
import type { Db } from './database.js';

/** The rows that a call is about. */
export interface Selection {
  /** Absent for every row. */
  readonly where?: SQL;
  readonly hasSubquery?: boolean;
}

/** Refuses a `where` that cannot be trusted to name the rows that were meant. A refusal calls it by `name`. */
export function select(db: Db, table: Table, where: unknown, name?: string): Selection {
  if (where === 'all') return {};
  if (!is(where, SQL)) refuseWhere('is no condition of Drizzle, such as eq(users.id, 1)', name);
  const base = (): ReturnType<ReturnType<Db['select']>['from']> =>
    db.select({ one: sql`1` }).from(table);
  const query = base().where(where).toSQL();
  const text = query.sql.slice(base().toSQL().sql.length).replace(/^ where/, '');
  // As from `notInArray(users.id, [])`.
  if (/^[\s()]*(true|1 = 1)?[\s()]*$/i.test(text)) refuseWhere(undefined, name);
  // An object comes from a request's body, and mysql2 would make SQL of it.
  if (query.params.some((value) => value == null || value.constructor === Object)) {
    refuseWhere('compares with undefined, null or an object', name);
  }
  return { where: sql`(${where})`, hasSubquery: /\bselect\b/i.test(text) };
}
