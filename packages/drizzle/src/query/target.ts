import { RespoError } from '@respo/core';
import { KeySql, withCapacity, type CellCheck, type Dialect, type Sql } from '@respo/core/adapter';
import { getTableColumns, sql, type Column, type SQL, type Table } from 'drizzle-orm';
import { primaryKeyOf, tableOf, type Declaration } from '../column/declaration.js';
import { rowsOf, type Db } from './database.js';
import { about, standIn, withColumns } from './template.js';

const NAME = '(?:"(?:[^"]|"")*"|`(?:[^`]|``)*`)';
const PLAIN_SELECT = new RegExp(`^select (${NAME}) from (${NAME}(?:\\.${NAME})?)$`);

/** The roles column that a call is about, and its table. */
export class Target {
  readonly dialect: Dialect;
  readonly table: Table;
  /** The column's key in the table's object. */
  readonly property: string;
  readonly #names: { table: string; column: string };
  #key: Column[] | undefined;

  constructor(
    db: Db,
    private readonly column: Column,
    readonly declaration: Declaration,
  ) {
    this.dialect = declaration.dialect;
    this.table = tableOf(column);
    const columns = Object.entries(getTableColumns(this.table));
    const [property] = columns.find(([, each]) => each === column) ?? [];
    // Only Drizzle knows what its casing makes of the names.
    const query = db.select({ cell: sql`${column}` }).from(this.table);
    const [, name, table] = PLAIN_SELECT.exec(query.toSQL().sql) ?? [];
    if (property === undefined || name === undefined) {
      throw new RespoError(
        'ERR_RESPO_USAGE',
        'Pass the column of the table itself, and not of an alias or a view.',
      );
    }
    this.property = property;
    this.#names = {
      table: table!,
      column: name.slice(1, -1).replaceAll(name[0]!.repeat(2), name[0]!),
    };
  }

  /** The rules of the column: those of its model, and what its type in the database can hold. */
  check(db: Db): Promise<CellCheck> {
    const place = {
      ...this.#names,
      dialect: this.dialect,
      select: (text: string) => rowsOf(db, text),
    };
    return withCapacity(this.declaration.check, db.$client ?? db, place);
  }

  /** SQL about the cell. */
  sql(expression: Sql): SQL {
    return about(this.column, this.dialect, expression);
  }

  /** Pieces of SQL about the primary key. */
  keySql(write: (key: KeySql) => string[]): SQL[] {
    this.#key ??= primaryKeyOf(this.table, this.declaration);
    const columns = this.#key;
    const key = new KeySql(
      this.dialect,
      columns.map(({ columnType }, at) => ({
        sql: standIn(at),
        isEnum: columnType.startsWith('MySqlEnum'),
      })),
    );
    return write(key).map((text) => withColumns(text, columns));
  }
}
