import type { Dialect, Sql } from '@respo/core/adapter';
import { sql, type Column, type SQL } from 'drizzle-orm';

/** The kit's SQL about a column, as Drizzle's. That then names the column itself, as it must under an alias or a casing. */
export function about(column: Column, dialect: Dialect, expression: Sql): SQL {
  // The kit's SQL is text, and has no NUL of its own.
  const pieces = expression(dialect, '\0').split('\0');
  return sql.join(
    pieces.flatMap((piece, at) => (at === 0 ? [sql.raw(piece)] : [column, sql.raw(piece)])),
  );
}

/** `about`, for a condition. If that is selected, some drivers give `0` or `'0'` for false. */
export function conditionOn(column: Column, dialect: Dialect, expression: Sql): SQL<boolean> {
  return about(column, dialect, expression).mapWith((value) => Number(value) === 1);
}
