import {
  groupable,
  queued,
  readCell,
  refuseWhere,
  type CellCheck,
  type CellGroup,
  type Dialect,
  type Key,
  type KeyedCell,
  type KeySql,
  type SqlNames,
  type Page,
  type RequiredRow,
  type Sql,
  type Table,
} from '@respo/core/adapter';
import type {
  EntityMetadata,
  FindManyOptions,
  ObjectLiteral,
  QueryRunner,
  SelectQueryBuilder,
} from 'typeorm';
import type { RoleColumn } from '../column/role-column.js';
import { dataSourceOf, type UpdateBuilder } from '../internals/members.js';
import { checkOf } from './check.js';
import { keySqlOf, pageQuery, readPage, withParameters } from './read-page.js';
import { checked } from './where.js';

const ALIAS = 'respo_row';

type Statement = [sql: string, parameters: unknown[]];

/** The rows that `find` would select with these options, as the adapter kit reads and writes them. */
export class EntityTable implements Table {
  readonly dialect: Dialect;

  constructor(
    private readonly runner: QueryRunner,
    private readonly entity: EntityMetadata,
    private readonly column: RoleColumn,
    private readonly options: Pick<FindManyOptions, 'where' | 'withDeleted'>,
  ) {
    this.dialect = column.dialect;
  }

  get isInTransaction(): boolean {
    return this.runner.isTransactionActive;
  }

  check(): Promise<CellCheck> {
    return checkOf(this.column, this.runner);
  }

  get session(): object {
    return this.runner;
  }

  get isJoined(): boolean {
    return this.#select().expressionMap.joinAttributes.length > 0;
  }

  where(where: unknown, name: string): Table {
    const { runner, entity, column } = this;
    return new EntityTable(runner, entity, column, { where: checked(where, entity, name) });
  }

  read(page: Page): Promise<KeyedCell[]> {
    return readPage(this.#select(), this.runner, this.#names(), page);
  }

  async groups(limit: number): Promise<CellGroup[]> {
    const cell = groupable(this.dialect, this.#names().column);
    const groups = await this.#select()
      .select(cell, 'respo_cell')
      .addSelect('COUNT(*)', 'respo_rows')
      .groupBy(cell)
      // With no order at all, TypeORM would add the entity's own.
      .orderBy('(SELECT NULL)')
      .limit(limit)
      .cache(false)
      .getRawMany<Record<string, unknown>>();
    return groups.map((row) => ({ cell: readCell(row.respo_cell), rows: Number(row.respo_rows) }));
  }

  async write(keys: readonly Key[], condition: Sql, value: Sql): Promise<number> {
    const { affected } = await this.#update(keys, condition, value).execute();
    return affected ?? 0;
  }

  async writeRow(
    key: Key,
    condition: Sql,
    value: Sql,
    requiredRows: readonly RequiredRow[],
  ): Promise<boolean> {
    // As text, since two builders may each have a parameter of one name. SQLite's are all `?`.
    let [sql, parameters] = this.#update(
      [key],
      condition,
      value,
    ).getQueryAndParameters() as Statement;
    for (const { rows, page } of requiredRows) {
      const query = pageQuery((rows as EntityTable).#select(), this.#names(), page);
      const [select, more] = query.getQueryAndParameters() as Statement;
      [sql, parameters] = [`${sql} AND EXISTS (${select})`, [...parameters, ...more]];
    }
    const { affected } = await this.runner.query(sql, parameters, true);
    return Boolean(affected);
  }

  inTransaction<Result>(work: (table: Table) => Promise<Result>): Promise<Result> {
    const run = (): Promise<Result> =>
      this.runner.isTransactionActive
        ? work(this)
        : this.runner.manager.transaction(() => work(this));
    // On SQLite there is one query runner for everybody.
    return this.dialect === 'sqlite' ? queued(dataSourceOf(this.runner), run) : run();
  }

  #select(): SelectQueryBuilder<ObjectLiteral> {
    const query = this.runner.manager
      .createQueryBuilder<ObjectLiteral>(this.entity.target, ALIAS)
      .setFindOptions({ ...this.options, loadEagerRelations: false });
    if (this.options.where && query.expressionMap.wheres.length === 0) refuseWhere();
    return query;
  }

  /** TypeORM adds the update time and the version. */
  #update(keys: readonly Key[], condition: Sql, value: Sql): UpdateBuilder {
    const { column } = this.column;
    const { conditions, parameters } = withParameters({ keys }, this.#keySql(''));
    return this.runner.manager
      .createQueryBuilder()
      .update<ObjectLiteral>(this.entity.target)
      .set(column.createValueMap(() => value(this.dialect, column.propertyPath)))
      .where(
        [...conditions, condition(this.dialect, column.propertyPath)].join(' AND '),
        parameters,
      )
      .callListeners(false);
  }

  #names(): Omit<SqlNames, 'table'> {
    const column = `${ALIAS}.${this.column.column.propertyPath}`;
    return { dialect: this.dialect, column, key: this.#keySql(`${ALIAS}.`) };
  }

  #keySql(prefix: string): KeySql {
    return keySqlOf(this.entity, this.dialect, ({ propertyPath }) => prefix + propertyPath);
  }
}
