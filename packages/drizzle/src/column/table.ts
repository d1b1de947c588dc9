import type { Dialect } from '@respo/core/adapter';
import type { Column, Table } from 'drizzle-orm';
import { getTableConfig as mysql } from 'drizzle-orm/mysql-core';
import { getTableConfig as postgres } from 'drizzle-orm/pg-core';
import { getTableConfig as sqlite } from 'drizzle-orm/sqlite-core';

interface Columns {
  readonly columns: Column[];
}

const keys = new WeakMap<Table, Column[]>();

/** The SQL that a column's table speaks, if it is one that we do. */
export function dialectOf({ columnType }: Column): Dialect | undefined {
  if (columnType.startsWith('Pg')) return 'postgres';
  if (columnType.startsWith('MySql')) return 'mysql';
  return columnType.startsWith('SQLite') ? 'sqlite' : undefined;
}

/** The columns of the primary key of a table. */
export function primaryKeyOf(table: Table, dialect: Dialect): Column[] {
  if (!keys.has(table)) {
    // Loosely typed, since Drizzle's CommonJS declarations of these functions name the classes of its ES modules.
    const configOf: (table: never) => object = { postgres, mysql, sqlite }[dialect];
    const { columns, primaryKeys } = configOf(table as never) as Columns & {
      primaryKeys: Columns[];
    };
    keys.set(table, primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary));
  }
  return keys.get(table)!;
}
