import { RespoError } from '@respo/core';
import { loadedFrom, type CellCheck, type Dialect } from '@respo/core/adapter';
import { Column, getTableColumns, is, type SQL, type Table } from 'drizzle-orm';

/** What one of Drizzle's dialects lends to a column. */
export interface Flavour {
  readonly dialect: Dialect;
  /** Declares a GIN index. Only Postgres has one. */
  ginIndex?(name: string, expression: SQL): unknown;
}

/** How a roles column was declared. */
export interface Declaration extends Flavour {
  readonly check: CellCheck;
}

/** A column's declaration, if it is a roles column. Each client that it reads knows that, through any alias. */
export function findDeclaration(column: unknown): Declaration | undefined {
  if (!is(column, Column) || column.dataType !== 'custom') return undefined;
  try {
    // The callback of a Postgres table gets copies of its columns, which cannot read a value.
    const isCopy = 'indexConfig' in column;
    const all = isCopy ? Object.values(getTableColumns(tableOf(column))) : [column];
    const original = all.find(({ name }) => name === column.name);
    return loadedFrom(original?.mapFromDriverValue('')) as Declaration | undefined;
  } catch {
    // Another custom type need not be able to read an empty string.
    return undefined;
  }
}

/** The declaration of a roles column, which was given to the function `caller`. */
export function declarationOf(column: unknown, caller: string): Declaration {
  const declaration = findDeclaration(column);
  if (declaration) return declaration;
  throw new RespoError(
    'ERR_RESPO_USAGE',
    `${caller} takes a column that was declared with respoColumn, such as users.roles.`,
  );
}

/** The table of a column. */
export function tableOf(column: Column): Table {
  // Drizzle 1.0 has a function for this, which 0.45 lacks.
  return (column as unknown as { table: Table }).table;
}
