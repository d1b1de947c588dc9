import { RespoError, type RespoModel } from '@respo/core';
import {
  groupable,
  keyLiteral,
  KeySql,
  mysqlLockClause,
  readCell,
  withCapacity,
  type CellCheck,
  type CellGroup,
  type Dialect,
  type Key,
  type KeyedCell,
  type Page,
  type Proviso,
  type Sql,
  type Table,
} from '@respo/core/adapter';
import {
  getTableColumns,
  sql,
  type Column,
  type SQL,
  type Table as DrizzleTable,
} from 'drizzle-orm';
import { primaryKeyOf, tableOf, type Declaration } from '../column/declaration.js';
import { countOf, rowsOf, soleConnection, transact, type Db, type Row } from './database.js';
import { template } from './template.js';
import { select, type Selection } from './where.js';

/** Some hosts of SQLite take only 100 kB of SQL. */
const SQLITE_PAGE_SIZE = 50;

/** The selected rows of a table, as the adapter kit reads and writes them. */
export class SelectedRows implements Table {
  readonly dialect: Dialect;
  readonly declaredModel: RespoModel | undefined;
  readonly pageSize: number | undefined;
  readonly isInTransaction: boolean;
  readonly isJoined: boolean;
  readonly #table: DrizzleTable;
  readonly #property: string;
  #key: Column[] | undefined;

  constructor(
    private readonly db: Db,
    private readonly column: Column,
    private readonly declaration: Declaration,
    private readonly selection: Selection = {},
  ) {
    ({ dialect: this.dialect, model: this.declaredModel } = declaration);
    this.pageSize = this.dialect === 'sqlite' ? SQLITE_PAGE_SIZE : undefined;
    this.isInTransaction = Boolean(db.rollback);
    this.isJoined = Boolean(selection.hasSubquery);
    this.#table = tableOf(column);
    const [property] =
      Object.entries(getTableColumns(this.#table)).find(([, each]) => each === column) ?? [];
    if (property === undefined) {
      throw new RespoError(
        'ERR_RESPO_USAGE',
        'Pass the column of the table itself, and not of an alias or a view.',
      );
    }
    this.#property = property;
  }

  get session(): object | undefined {
    return this.isInTransaction ? this.db : soleConnection(this.db);
  }

  where(where: unknown, name?: string): Table {
    const { db, column, declaration } = this;
    return new SelectedRows(db, column, declaration, select(db, this.#table, where, name));
  }

  check(): Promise<CellCheck> {
    const { db, dialect } = this;
    // Only Drizzle knows what its casing makes of the names.
    const query = db
      .select({ cell: sql`${this.column}` })
      .from(this.#table)
      .toSQL().sql;
    const [, quote, name, table] = /^select (["`])((?:\1\1|.)*?)\1 from (.*)$/s.exec(query)!;
    return withCapacity(this.declaration.check, db.$client ?? db, {
      dialect,
      table: table!,
      column: name!.replaceAll(quote! + quote, quote!),
      select: (text) => rowsOf(db, text),
    });
  }

  async read(page: Page): Promise<KeyedCell[]> {
    const keys = this.#keySql(String).selected.map((_, at) =>
      this.#sql((_, key) => key.selected[at]!),
    );
    const rows = await this.#select([sql`${this.column}`, ...keys], this.#page(page));
    return rows.map(([cell, ...key]) => ({ cell: readCell(cell), key }));
  }

  async groups(limit: number): Promise<CellGroup[]> {
    const cell = template((name) => groupable(this.dialect, name(this.column)));
    const rest = sql`${this.selection.where ?? sql`1 = 1`} GROUP BY 1 LIMIT ${sql.raw(`${limit}`)}`;
    const groups = await this.#select([cell, sql`COUNT(*)`], rest);
    return groups.map(([cell, rows]) => ({ cell: readCell(cell), rows: Number(rows) }));
  }

  write(
    keys: readonly Key[] | 'all',
    condition: Sql,
    value: Sql,
    more: SQL[] = [],
  ): Promise<number> {
    const page = { keys: keys === 'all' ? undefined : keys, condition };
    // Rows that are locked still match, and MySQL refuses a subquery on the table that is written.
    const isLocked = this.isInTransaction && this.dialect !== 'sqlite';
    const conditions = [
      this.#conditions(page, isLocked ? undefined : this.selection.where),
      ...more,
    ];
    // Drizzle adds the columns that have an `$onUpdate`, and tells its cache.
    const update = this.db
      .update(this.#table)
      .set({ [this.#property]: this.#sql((cell) => value(this.dialect, cell)) })
      .where(sql.join(conditions, sql` AND `));
    return countOf(update, this.dialect);
  }

  async writeRow(
    key: Key,
    condition: Sql,
    value: Sql,
    provisos: readonly Proviso[],
  ): Promise<boolean> {
    const others = provisos.map(
      ({ rows, page }) =>
        sql`EXISTS (SELECT 1 FROM ${this.#table} WHERE ${(rows as SelectedRows).#page(page)})`,
    );
    return (await this.write([key], condition, value, others)) > 0;
  }

  inTransaction<Result>(
    work: (table: Table) => Promise<Result>,
    otherwise?: () => Promise<Result>,
  ): Promise<Result> {
    const { db, column, declaration, selection } = this;
    // One statement is all that SQLite needs. On a sole connection, a transaction would take in others' queries.
    if (otherwise && (this.dialect === 'sqlite' || soleConnection(db))) return otherwise();
    if (this.isInTransaction) return work(this);
    return transact(
      db,
      (tx) => work(new SelectedRows(tx, column, declaration, selection)),
      otherwise,
    );
  }

  /** `rest` is all that follows WHERE, since the builders have no words for some locks. */
  async #select(fields: readonly SQL[], rest: SQL): Promise<unknown[][]> {
    const query = this.db.select({ ...fields } as unknown as Record<string, SQL>).from(this.#table);
    return (await query.where(rest).$withCache(false)).map((row: Row) => Object.values(row));
  }

  #page(page: Page): SQL {
    const order = page.inAnyOrder
      ? sql``
      : this.#sql((_, key) => ` ORDER BY ${key.order.join(', ')}`);
    const end = sql.raw(
      ` LIMIT ${page.limit} ${this.isInTransaction ? lockClause(this.dialect, page) : ''}`,
    );
    return sql`${this.#conditions(page, this.selection.where)}${order}${end}`;
  }

  #conditions(page: Partial<Page>, where: SQL | undefined): SQL {
    const ours = this.#sql((cell, key) =>
      [
        ...key.conditions(page, (part) => keyLiteral(this.dialect, part)),
        page.condition?.(this.dialect, cell) ?? '1 = 1',
      ].join(' AND '),
    );
    return where ? sql`${where} AND ${ours}` : ours;
  }

  #sql(write: (cell: string, key: KeySql) => string): SQL {
    return template((name) => write(name(this.column), this.#keySql(name)));
  }

  #keySql(name: (column: Column) => string): KeySql {
    const key = (this.#key ??= primaryKeyOf(this.#table, this.declaration));
    return new KeySql(
      this.dialect,
      key.map((column) => ({
        sql: name(column),
        isEnum: column.columnType.startsWith('MySqlEnum'),
      })),
    );
  }
}

function lockClause(dialect: Dialect, page: Page): string {
  if (!page.lock || dialect === 'sqlite') return '';
  if (dialect === 'mysql') return mysqlLockClause(page) ?? 'FOR UPDATE';
  // FOR UPDATE would deadlock two transactions that have each inserted a row that refers to this one.
  return `FOR NO KEY UPDATE${page.lock === 'if free' ? ' SKIP LOCKED' : ''}`;
}
