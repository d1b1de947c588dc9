import type { Dialect } from '../rows/store.js';

/**
 * A value that fails its statement, with an error that has `mark` in it. It reads a column, so that no
 * planner works it out beforehand. On Postgres the error ends the transaction.
 */
export function raise(dialect: Dialect, mark: string, column: string): string {
  const cell = `COALESCE(${dialect === 'postgres' ? `CAST(${column} AS TEXT)` : column}, '')`;
  return {
    postgres: `CAST(CAST('${mark}' || left(${cell}, 0) AS INTEGER) AS TEXT)`,
    mysql: `18446744073709551615 + LENGTH(CONCAT('${mark}', ${cell}))`,
    sqlite: `json_extract('{}', '${mark}' || substr(${cell}, 1, 0))`,
  }[dialect];
}

/** Whether `raise` caused an error. Only the innermost counts: the message of an ORM's own may quote the SQL. */
export function wasRaised(error: unknown, mark: string): boolean {
  const fields = Object(error) as Record<string, unknown>;
  // In Drizzle, TypeORM and Sequelize.
  const inner = fields.cause ?? fields.driverError ?? fields.parent;
  return inner
    ? wasRaised(inner, mark)
    : String(fields.sqlMessage ?? fields.message).includes(mark);
}
