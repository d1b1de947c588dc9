import {
  type CellCheck,
  type CellGroup,
  groupable,
  mysqlLockClause,
  queued,
  readCell,
  type Dialect,
  type Key,
  type KeyedCell,
  type Page,
  type RequiredRow,
  type Sql,
  type Table,
} from '@respo/core/adapter';
import { literal, Op, QueryTypes, Transaction, type FindOptions } from 'sequelize';
import { dialectOf } from '../column/dialect.js';
import {
  generatorOf,
  outermostOf,
  selectSqlOf,
  type QueryOptions,
  type Generator,
  type ModelClass,
  type Values,
} from '../internals/members.js';
import { beside, checkOf, selectBeside } from './check.js';
import { keySqlOf } from './matched-rows.js';
import { lockOf } from './lock.js';
import { select, type Selection } from './where.js';

/** The selected rows of a model, as the adapter kit reads and writes them. */
export class ModelTable implements Table {
  readonly dialect: Dialect;
  readonly #generator: Generator;
  readonly #field: string;

  constructor(
    private readonly model: ModelClass,
    private readonly key: string,
    private readonly selection: Selection,
    private readonly options: QueryOptions,
  ) {
    this.dialect = dialectOf(model.sequelize);
    this.#generator = generatorOf(model.sequelize);
    this.#field = model.getAttributes()[key]!.field!;
  }

  get isInTransaction(): boolean {
    return Boolean(this.options.transaction);
  }

  check(): Promise<CellCheck> {
    return checkOf(this.model, this.key, this.options);
  }

  get session(): object | undefined {
    const { transaction } = this.options;
    return transaction ? outermostOf(transaction) : undefined;
  }

  get isJoined(): boolean {
    return [this.selection.include ?? []].flat().length > 0;
  }

  where(where: unknown, name: string): Table {
    const { model, key, options } = this;
    const selection = { ...select(model, where, 'visible', name), paranoid: true };
    return new ModelTable(model, key, selection, options);
  }

  async read(page: Page): Promise<KeyedCell[]> {
    const { model, options } = this;
    const clause = this.dialect === 'mysql' && mysqlLockClause(page);
    const level = page.lock ? lockOf(options.transaction) : undefined;
    const rows = clause
      ? await selectBeside(model, `${await this.#sql(page)} ${clause}`, options)
      : ((await model.unscoped().findAll({
          ...this.#query(page),
          lock: level && { level, of: model },
          skipLocked: page.lock === 'if free',
        })) as unknown as Values[]);
    return rows.map((row) => ({
      key: model.primaryKeyAttributes.map((_, index) => row[`respo_${index + 1}`]),
      cell: readCell(row.respo_0),
    }));
  }

  async groups(limit: number): Promise<CellGroup[]> {
    const cell = groupable(this.dialect, this.#qualified(this.#field));
    const groups = (await this.model.unscoped().findAll({
      ...this.#query({ limit, inAnyOrder: true }),
      attributes: aliased([cell, 'COUNT(*)']),
      group: [literal(cell) as unknown as string],
    })) as unknown as Values[];
    return groups.map((row) => ({ cell: readCell(row.respo_0), rows: Number(row.respo_1) }));
  }

  write(keys: readonly Key[], condition: Sql, value: Sql): Promise<number> {
    return this.#update(keys, condition, value, []);
  }

  async writeRow(
    key: Key,
    condition: Sql,
    value: Sql,
    requiredRows: readonly RequiredRow[],
  ): Promise<boolean> {
    const { model } = this;
    const selects = await Promise.all(
      requiredRows.map(({ rows, page }) => (rows as ModelTable).#sql(page)),
    );
    const all: Sql = (...names) =>
      [condition(...names), ...selects.map((sql) => `EXISTS (${sql})`)].join(' AND ');
    const field = model.getAttributes()[model._versionAttribute ?? '']?.field;
    const bump = field === undefined ? [] : [`${this.#quote(field)} = ${this.#quote(field)} + 1`];
    return (await this.#update([key], all, value, bump)) > 0;
  }

  inTransaction<Result>(work: (table: Table) => Promise<Result>): Promise<Result> {
    if (this.isInTransaction) return work(this);
    const { model, key, selection, options } = this;
    // A SQLite transaction that reads first cannot wait for the lock when it comes to write.
    const run = (): Promise<Result> =>
      model.sequelize.transaction({ type: Transaction.TYPES.IMMEDIATE }, (transaction) =>
        work(new ModelTable(model, key, selection, { ...options, transaction })),
      );
    return this.dialect === 'sqlite' ? queued(model.sequelize, run) : run();
  }

  #query(page: Page): FindOptions {
    const { model } = this;
    const { conditions, ...selection } = this.selection;
    const column = this.#qualified(this.#field);
    const keySql = keySqlOf(model, (field) => this.#qualified(field));
    const ours = keySql.conditions(page, (part) => this.#generator.escape(part));
    if (page.condition) ours.push(page.condition(this.dialect, column));
    return {
      ...selection,
      attributes: aliased([column, ...keySql.selected]),
      // Each in parentheses of its own, or an OR in a literal would get out of the others.
      where: {
        [Op.and]: [...conditions, ...ours.map((sql) => literal(sql))].map((each) => ({
          [Op.and]: [each],
        })),
      },
      ...(!page.inAnyOrder && { order: literal(keySql.order.join(', ')) }),
      limit: page.limit,
      ...beside(this.options),
      ...{ raw: true, subQuery: false, hooks: false, rejectOnEmpty: false },
    };
  }

  async #sql(page: Page): Promise<string> {
    return (await selectSqlOf(this.model, this.#query(page))).replace(/;$/, '');
  }

  /** A plain statement: `Model.update` would take a `$` in a key for a bind parameter. */
  #update(
    keys: readonly Key[],
    condition: Sql,
    value: Sql,
    more: readonly string[],
  ): Promise<number> {
    const { model, dialect, options } = this;
    const column = this.#quote(this.#field);
    const assignments = [`${column} = ${value(dialect, column)}`, ...more];
    const updatedAt = model.getAttributes()[model._timestampAttributes.updatedAt ?? ''];
    if (updatedAt) {
      assignments.push(
        `${this.#quote(updatedAt.field!)} = ${this.#generator.escape(new Date(), updatedAt)}`,
      );
    }
    const keySql = keySqlOf(model, (field) => this.#quote(field));
    const where = [
      ...keySql.conditions({ keys }, (part) => this.#generator.escape(part)),
      condition(dialect, column),
    ];
    const table = this.#generator.quoteTable(model.getTableName());
    return model.sequelize.query(
      `UPDATE ${table} SET ${assignments.join(', ')} WHERE ${where.join(' AND ')}`,
      { ...beside(options), type: QueryTypes.BULKUPDATE },
    );
  }

  #qualified(field: string): string {
    return `${this.#quote(this.model.name)}.${this.#quote(field)}`;
  }

  #quote(name: string): string {
    return this.#generator.quoteIdentifier(name);
  }
}

/** Selects these as `respo_0` and so on. The aliases are inside the literals, where `minifyAliases` leaves them alone. */
function aliased(selected: readonly string[]): string[] {
  return selected.map((sql, index) => literal(`${sql} AS respo_${index}`) as unknown as string);
}
