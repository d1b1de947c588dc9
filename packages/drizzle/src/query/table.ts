import type { RespoModel } from '@respo/core';
import {
  groupable,
  keyLiteral,
  mysqlLockClause,
  readCell,
  type CellCheck,
  type CellGroup,
  type Dialect,
  type Key,
  type KeyedCell,
  type Page,
  type RequiredRow,
  type Sql,
  type Table,
} from '@respo/core/adapter';
import { sql, type SQL } from 'drizzle-orm';
import { plainValue } from '../column/column-type.js';
import { countOf, soleConnection, transact, type Db } from './database.js';
import type { Target } from './target.js';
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

  constructor(
    private readonly db: Db,
    private readonly target: Target,
    private readonly selection: Selection = {},
  ) {
    this.dialect = target.dialect;
    this.declaredModel = target.declaration.model;
    this.pageSize = this.dialect === 'sqlite' ? SQLITE_PAGE_SIZE : undefined;
    this.isInTransaction = Boolean(db.rollback);
    this.isJoined = Boolean(selection.hasSubquery);
  }

  get session(): object | undefined {
    return this.isInTransaction ? this.db : soleConnection(this.db);
  }

  where(where: unknown, name?: string): Table {
    const { db, target } = this;
    return new SelectedRows(db, target, select(db, target.table, where, name));
  }

  check(): Promise<CellCheck> {
    return this.target.check(this.db);
  }

  async read(page: Page): Promise<KeyedCell[]> {
    const { target } = this;
    const fields = [target.sql((_, cell) => cell), ...target.keySql(({ selected }) => selected)];
    const rows = await this.#select(fields, this.#page(page));
    return rows.map(([cell, ...key]) => ({ cell: readCell(cell), key }));
  }

  async groups(limit: number): Promise<CellGroup[]> {
    const rest = sql`${this.selection.where ?? sql`1 = 1`} GROUP BY 1 LIMIT ${sql.raw(`${limit}`)}`;
    const groups = await this.#select([this.target.sql(groupable), sql`COUNT(*)`], rest);
    return groups.map(([cell, rows]) => ({ cell: readCell(cell), rows: Number(rows) }));
  }

  write(
    keys: readonly Key[] | 'all',
    condition: Sql,
    value: Sql,
    more: SQL[] = [],
  ): Promise<number> {
    const { db, target, dialect } = this;
    // Rows that are locked still match, and MySQL refuses a subquery on the table that is written.
    const isLocked = this.isInTransaction && dialect !== 'sqlite' && keys !== 'all';
    const where = isLocked ? undefined : this.selection.where;
    const ours = this.#conditions({ keys: keys === 'all' ? undefined : keys, condition });
    // Drizzle adds the columns that have an `$onUpdate`, and tells its cache.
    const update = db.update(target.table).set({ [target.property]: target.sql(value) });
    return countOf(update.where(allOf([where, ...ours, ...more])), dialect);
  }

  async writeRow(
    key: Key,
    condition: Sql,
    value: Sql,
    requiredRows: readonly RequiredRow[],
  ): Promise<boolean> {
    const others = requiredRows.map(
      ({ rows, page }) =>
        sql`EXISTS (SELECT 1 FROM ${this.target.table} WHERE ${(rows as SelectedRows).#page(page)})`,
    );
    return (await this.write([key], condition, value, others)) > 0;
  }

  inTransaction<Result>(
    work: (table: Table) => Promise<Result>,
    otherwise?: () => Promise<Result>,
  ): Promise<Result> {
    const { db, target, selection } = this;
    // One statement is all that SQLite needs. On a sole connection, a transaction would take in others' queries.
    if (otherwise && (this.dialect === 'sqlite' || (!this.isInTransaction && soleConnection(db))))
      return otherwise();
    if (this.isInTransaction) return work(this);
    return transact(db, (tx) => work(new SelectedRows(tx, target, selection)), otherwise);
  }

  /** `rest` is all that follows WHERE, since the builders have no words for some locks. */
  async #select(fields: readonly SQL[], rest: SQL): Promise<unknown[][]> {
    const query = this.db
      .select(Object.fromEntries(fields.entries()))
      .from(this.target.table)
      .where(rest);
    const rows = await (query.$withCache?.(false) ?? query);
    return rows.map((row) => Object.values(row).map(plainValue));
  }

  #page(page: Page): SQL {
    const order = page.inAnyOrder
      ? []
      : this.target.keySql((key) => [`ORDER BY ${key.order.join(', ')}`]);
    const end = `LIMIT ${page.limit} ${lockClause(this, page)}`;
    return sql.join(
      [allOf([this.selection.where, ...this.#conditions(page)]), ...order, sql.raw(end)],
      sql` `,
    );
  }

  #conditions(page: Partial<Page>): SQL[] {
    const { target, dialect } = this;
    const keys = target.keySql((key) => key.conditions(page, (part) => keyLiteral(dialect, part)));
    return [...keys, page.condition ? target.sql(page.condition) : sql`1 = 1`];
  }
}

function allOf(conditions: readonly (SQL | undefined)[]): SQL {
  return sql.join(conditions.filter(Boolean), sql` AND `);
}

function lockClause({ dialect, isInTransaction }: Table, page: Page): string {
  // On MySQL only a lock reads past the snapshot of a transaction, which may have been begun by hand.
  if (page.lock && dialect === 'mysql') return mysqlLockClause(page) ?? 'FOR UPDATE';
  if (!page.lock || dialect === 'sqlite' || !isInTransaction) return '';
  // FOR UPDATE would deadlock two transactions that have each inserted a row that refers to this one.
  return `FOR NO KEY UPDATE${page.lock === 'if free' ? ' SKIP LOCKED' : ''}`;
}
