import { RespoError, type RespoModel } from '@respo/core';
import { loadedFrom, type CellCheck, type Dialect } from '@respo/core/adapter';
import { Column, is, type SQL, type Table } from 'drizzle-orm';

/** What one of Drizzle's dialects lends to a column, so that the rest of this package need load none of them. */
export interface Flavour {
  readonly dialect: Dialect;
  /** Loosely typed, since Drizzle's CommonJS declarations of this function name the classes of its ES modules. */
  tableConfig(table: never): object;
  /** Declares a GIN index. Only Postgres has one. */
  ginIndex?(name: string, expression: SQL): unknown;
}

/** How a roles column was declared. */
export interface Declaration extends Flavour {
  readonly model: RespoModel | undefined;
  readonly check: CellCheck;
}

/** A column's declaration, if it is a roles column. Each client that it reads knows that, through any alias. */
export function findDeclaration(column: unknown): Declaration | undefined {
  if (!is(column, Column) || column.dataType !== 'custom') return undefined;
  try {
    return loadedFrom(column.mapFromDriverValue('')) as Declaration | undefined;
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

/** The columns of the primary key of a table. */
export function primaryKeyOf(table: Table, flavour: Flavour): Column[] {
  type Columns = { columns: Column[] };
  const { columns, primaryKeys } = flavour.tableConfig(table as never) as Columns & {
    primaryKeys: Columns[];
  };
  return primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary);
}
