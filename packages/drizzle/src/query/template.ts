import { sql, type Column, type SQL } from 'drizzle-orm';

/**
 * Turns the kit's SQL, which is text, into Drizzle's. `write` gets a function that gives a stand-in for a
 * column. Drizzle then names the column itself, as it must under an alias or a casing.
 */
export function template(write: (name: (column: Column) => string) => string): SQL {
  const columns: Column[] = [];
  // The kit writes no NUL into SQL.
  const pieces = write((column) => `\0${columns.push(column) - 1}\0`).split('\0');
  return sql.join(
    pieces.map((piece, at) => (at % 2 === 0 ? sql.raw(piece) : columns[Number(piece)])),
  );
}
