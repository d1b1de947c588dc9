import {
  KeySql,
  queued,
  readCell,
  type Dialect,
  type Key,
  type KeyedCell,
  type Page,
  type Sql,
  type Table,
} from '@respo/core/adapter';
import {
  DataTypes,
  literal,
  Op,
  QueryTypes,
  Transaction,
  type FindOptions,
  type WhereOptions,
} from 'sequelize';
import { dialectOf } from '../column/dialect.js';
import {
  generatorOf,
  type Attribute,
  type Generator,
  type ModelClass,
  type Values,
} from '../internals/members.js';
import { lockOf } from './lock.js';

/** Which rows of a model a call is about. */
export interface Selection extends Pick<FindOptions, 'include' | 'paranoid'> {
  readonly conditions: readonly WhereOptions[];
}

/** The selected rows of a model, as the adapter kit reads and writes them. */
export class ModelTable implements Table {
  readonly dialect: Dialect;
  readonly #generator: Generator;
  readonly #key: readonly Attribute[];

  constructor(
    private readonly model: ModelClass,
    private readonly field: string,
    private readonly selection: Selection,
    private readonly transaction: Transaction | null,
  ) {
    this.dialect = dialectOf(model.sequelize);
    this.#generator = generatorOf(model.sequelize);
    this.#key = model.primaryKeyAttributes.map((name) => model.getAttributes()[name]!);
  }

  async read(page: Page): Promise<KeyedCell[]> {
    const { model, transaction } = this;
    const { conditions, ...selection } = this.selection;
    const qualified = (field: string): string => `${this.#quote(model.name)}.${this.#quote(field)}`;
    const keySql = this.#keySql(qualified);
    const keys = keySql.selected;
    const ours = keySql.conditions(page, (part) => this.#generator.escape(part));
    if (page.condition) ours.push(page.condition(this.dialect, qualified(this.field)));
    const level = page.lock ? lockOf(transaction) : undefined;

    const rows = (await model.unscoped().findAll({
      ...selection,
      // The aliases are inside the literals, where `minifyAliases` leaves them alone.
      attributes: [qualified(this.field), ...keys].map((sql, index) =>
        literal(`${sql} AS respo_${index}`),
      ) as unknown as string[],
      // Each in parentheses of its own, or an OR in a literal would get out of the others.
      where: {
        [Op.and]: [...conditions, ...ours.map((sql) => literal(sql))].map((each) => ({
          [Op.and]: [each],
        })),
      },
      order: literal(keySql.order.join(', ')),
      limit: page.limit,
      lock: level && { level, of: model },
      transaction,
      ...{ raw: true, subQuery: false, useMaster: true, hooks: false },
    })) as unknown as Values[];
    return rows.map((row) => ({
      key: keys.map((_, index) => row[`respo_${index + 1}`]),
      cell: readCell(row.respo_0),
    }));
  }

  /** A plain statement: `Model.update` would take a `$` in a key for a bind parameter. */
  async write(keys: readonly Key[], condition: Sql, value: Sql): Promise<number> {
    const { model, dialect, transaction } = this;
    const column = this.#quote(this.field);
    const assignments = [`${column} = ${value(dialect, column)}`];
    const updatedAt = model.getAttributes()[model._timestampAttributes.updatedAt ?? ''];
    if (updatedAt) {
      assignments.push(
        `${this.#quote(updatedAt.field!)} = ${this.#generator.escape(new Date(), updatedAt)}`,
      );
    }
    const keySql = this.#keySql((field) => this.#quote(field));
    const where = [
      ...keySql.conditions({ keys }, (part) => this.#generator.escape(part)),
      condition(dialect, column),
    ];
    const table = this.#generator.quoteTable(model.getTableName());
    return model.sequelize.query(
      `UPDATE ${table} SET ${assignments.join(', ')} WHERE ${where.join(' AND ')}`,
      { type: QueryTypes.BULKUPDATE, transaction },
    );
  }

  inTransaction<Result>(work: (table: Table) => Promise<Result>): Promise<Result> {
    if (this.transaction) return work(this);
    const { model, field, selection } = this;
    // A SQLite transaction that reads first cannot wait for the lock when it comes to write.
    const run = (): Promise<Result> =>
      model.sequelize.transaction({ type: Transaction.TYPES.IMMEDIATE }, (transaction) =>
        work(new ModelTable(model, field, selection, transaction)),
      );
    return this.dialect === 'sqlite' ? queued(model.sequelize, run) : run();
  }

  #keySql(name: (field: string) => string): KeySql {
    const columns = this.#key.map(({ field, type }) => ({
      sql: name(field!),
      isEnum: type instanceof DataTypes.ENUM,
    }));
    return new KeySql(this.dialect, columns);
  }

  #quote(name: string): string {
    return this.#generator.quoteIdentifier(name);
  }
}
