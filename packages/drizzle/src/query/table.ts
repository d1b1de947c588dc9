import { RespoError } from '@respo/core';
import { createTable, type Adapter, type Table, type TableOptions } from '@respo/core/adapter';
import { Column, is, type AnyColumn, type SQL } from 'drizzle-orm';
import { findDeclaration, tableOf } from '../column/declaration.js';
import { dialectOf } from '../column/table.js';
import { open, type Database } from './database.js';
import { driverOf, namesOf } from './driver.js';
import { conditionOn } from './template.js';

/** A condition. `and` and `or` may give `undefined`, so that compiles; it is refused. */
export type Where = SQL | undefined;

interface Types {
  readonly where: Where;
  readonly filter: SQL<boolean>;
  readonly context: { readonly transaction?: Database | undefined };
}

/** What `respoTable` returns. */
export type RespoTable<Role extends string = string, Permission extends string = string> = Table<
  Types,
  Role,
  Permission
>;

/**
 * The filters and the calls for the roles in a column. It sends no query. A column that `respoColumn` did not
 * declare needs its `shape`.
 * @example
 * await respoTable(db, users.roles, { model }).grantRole(eq(users.id, userId), 'admin');
 */
export function respoTable<Role extends string, Permission extends string>(
  db: Database,
  column: AnyColumn,
  options: TableOptions<Role, Permission>,
): RespoTable<Role, Permission> {
  return createTable(adapterOf(db, column), options);
}

export function adapterOf(db: Database, column: Column): Adapter<Types> {
  const dialect = is(column, Column) && dialectOf(column);
  if (!dialect) {
    const message =
      'respoTable takes a column of a Postgres, MySQL or SQLite table, such as users.role.';
    throw new RespoError('ERR_RESPO_USAGE', message);
  }
  // An array is a column around another in Drizzle 0.45, and a column with dimensions in 1.0.
  const { baseColumn, dimensions } = column as { baseColumn?: Column; dimensions?: number };
  const entry = baseColumn ?? column;
  return {
    column: {
      name: column.name,
      dialect,
      declared: findDeclaration(column)?.check,
      type: entry.dataType.replace('object json', 'json'),
      isArray: Boolean(baseColumn ?? dimensions),
      isNullable: !column.notNull,
      values: entry.enumValues?.length ? entry.enumValues : undefined,
      // The `enum` of a text column is only a type.
      isEnum: entry.columnType.includes('Enum'),
    },
    keys: { table: [], context: ['transaction'] },
    filter: (sql) => conditionOn(column, dialect, sql),
    open({ transaction = db }) {
      const primary = open(transaction, dialect);
      return driverOf(primary, tableOf(column), namesOf(primary, column, dialect));
    },
  };
}
