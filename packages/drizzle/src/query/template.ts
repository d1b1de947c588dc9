import type { Dialect, Sql } from '@respo/core/adapter';
import { sql, type Column, type SQL } from 'drizzle-orm';

/** What stands for a column in the kit's SQL, which is text, and has no NUL of its own. */
export function standIn(index: number): string {
  return `\0${index}\0`;
}

/** Puts columns in the place of their stand-ins. Drizzle then names them itself, as it must under an alias or a casing. */
export function withColumns(text: string, columns: readonly Column[]): SQL {
  const pieces = text.split('\0');
  return sql.join(
    pieces.map((piece, at) => (at % 2 === 0 ? sql.raw(piece) : columns[Number(piece)])),
  );
}

/** The kit's SQL about one column, as Drizzle's. */
export function about(column: Column, dialect: Dialect, expression: Sql): SQL {
  return withColumns(expression(dialect, standIn(0)), [column]);
}
