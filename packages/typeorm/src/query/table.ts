import {
  queued,
  refuseWhere,
  type CellCheck,
  type Dialect,
  type Key,
  type KeyedCell,
  type KeySql,
  type Page,
  type Sql,
  type Table,
} from '@respo/core/adapter';
import type { EntityMetadata, FindManyOptions, ObjectLiteral, QueryRunner } from 'typeorm';
import type { RoleColumn } from '../column/role-column.js';
import { dataSourceOf } from '../internals/members.js';
import { checkOf } from './check.js';
import { keySqlOf, readPage, withParameters } from './read-page.js';

const ALIAS = 'respo_row';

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

  read(page: Page): Promise<KeyedCell[]> {
    const query = this.runner.manager
      .createQueryBuilder<ObjectLiteral>(this.entity.target, ALIAS)
      .setFindOptions({ ...this.options, loadEagerRelations: false });
    if (this.options.where && query.expressionMap.wheres.length === 0) refuseWhere();
    const column = `${ALIAS}.${this.column.column.propertyPath}`;
    const names = { dialect: this.dialect, column, key: this.#keySql(`${ALIAS}.`) };
    return readPage(query, this.runner, names, page);
  }

  async write(keys: readonly Key[], condition: Sql, value: Sql): Promise<number> {
    const { column } = this.column;
    const { conditions, parameters } = withParameters({ keys }, this.#keySql(''));
    const { affected } = await this.runner.manager
      .createQueryBuilder()
      .update<ObjectLiteral>(this.entity.target)
      .set(column.createValueMap(() => value(this.dialect, column.propertyPath)))
      .where(
        [...conditions, condition(this.dialect, column.propertyPath)].join(' AND '),
        parameters,
      )
      .callListeners(false)
      .execute();
    return affected ?? 0;
  }

  inTransaction<Result>(work: (table: Table) => Promise<Result>): Promise<Result> {
    const run = (): Promise<Result> =>
      this.runner.isTransactionActive
        ? work(this)
        : this.runner.manager.transaction(() => work(this));
    // On SQLite there is one query runner for everybody.
    return this.dialect === 'sqlite' ? queued(dataSourceOf(this.runner), run) : run();
  }

  #keySql(prefix: string): KeySql {
    return keySqlOf(this.entity, this.dialect, ({ propertyPath }) => prefix + propertyPath);
  }
}
