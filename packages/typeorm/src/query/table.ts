import {
  KeySql,
  queued,
  readCell,
  refuseWhere,
  type Dialect,
  type Key,
  type KeyedCell,
  type Page,
  type Sql,
  type Table,
} from '@respo/core/adapter';
import type { EntityMetadata, FindManyOptions, ObjectLiteral, QueryRunner } from 'typeorm';
import { dataSourceOf } from '../internals/members.js';
import { lockRows } from './lock.js';
import type { RoleColumn } from '../column/role-column.js';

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

  async read(page: Page): Promise<KeyedCell[]> {
    const query = this.runner.manager
      .createQueryBuilder<ObjectLiteral>(this.entity.target, ALIAS)
      .setFindOptions({ ...this.options, loadEagerRelations: false });
    if (this.options.where && query.expressionMap.wheres.length === 0) refuseWhere();

    const cell = `${ALIAS}.${this.column.column.propertyPath}`;
    const keySql = this.#keySql(`${ALIAS}.`);
    const keys = keySql.selected;
    query.select(cell, 'cell').orderBy().limit(page.limit).cache(false);
    for (const [index, key] of keys.entries()) query.addSelect(key, `key_${index}`);
    for (const column of keySql.order) query.addOrderBy(column);
    const { conditions, parameters } = withParameters(page, keySql);
    if (page.condition) conditions.push(page.condition(this.dialect, cell));
    for (const condition of conditions) query.andWhere(condition);
    if (page.lock) lockRows(query, this.runner, this.dialect);

    const rows = await query.setParameters(parameters).getRawMany<Record<string, unknown>>();
    return rows.map((row) => ({
      key: keys.map((_, index) => row[`key_${index}`]),
      cell: readCell(row.cell),
    }));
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
    const columns = this.entity.primaryColumns.map(({ propertyPath, type }) => ({
      sql: prefix + propertyPath,
      isEnum: type === 'enum' || type === 'simple-enum',
    }));
    return new KeySql(this.dialect, columns);
  }
}

function withParameters(
  page: Pick<Page, 'after' | 'keys'>,
  keySql: KeySql,
): { conditions: string[]; parameters: ObjectLiteral } {
  const parameters: ObjectLiteral = {};
  let count = 0;
  const conditions = keySql.conditions(page, (value) => {
    const name = `respo_key_${count++}`;
    parameters[name] = value;
    return `:${name}`;
  });
  return { conditions, parameters };
}
