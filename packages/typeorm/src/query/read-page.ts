import {
  KeySql,
  mysqlLockClause,
  readCell,
  type Dialect,
  type KeyedCell,
  type SqlNames,
  type Page,
} from '@respo/core/adapter';
import type { EntityMetadata, ObjectLiteral, QueryRunner, SelectQueryBuilder } from 'typeorm';
import type { Column } from '../internals/members.js';
import { lockRows } from './lock.js';

type Query = SelectQueryBuilder<ObjectLiteral>;

/** Reads a page of keys and cells from the rows that `query` selects. */
export async function readPage(
  query: Query,
  runner: QueryRunner,
  names: Omit<SqlNames, 'table'>,
  page: Page,
): Promise<KeyedCell[]> {
  const rows = await rawRows(pageQuery(query, names, page), runner, names.dialect, page);
  const keys = names.key.selected;
  return rows.map((row) => ({
    key: keys.map((_, index) => row[`respo_key_${index}`]),
    cell: readCell(row.respo_cell),
  }));
}

/** Makes `query` select a page of keys and cells, with no lock. */
export function pageQuery(
  query: Query,
  { dialect, column, key }: Omit<SqlNames, 'table'>,
  page: Page,
): Query {
  query.select(column, 'respo_cell').orderBy().limit(page.limit).cache(false);
  for (const [index, sql] of key.selected.entries()) query.addSelect(sql, `respo_key_${index}`);
  if (!page.inAnyOrder) for (const sql of key.order) query.addOrderBy(sql);
  const { conditions, parameters } = withParameters(page, key);
  if (page.condition) conditions.push(page.condition(dialect, column));
  for (const condition of conditions) query.andWhere(condition);
  return query.setParameters(parameters);
}

function rawRows(
  query: Query,
  runner: QueryRunner,
  dialect: Dialect,
  page: Page,
): Promise<Record<string, unknown>[]> {
  const clause = dialect === 'mysql' && mysqlLockClause(page);
  if (clause) {
    const [sql, parameters] = query.getQueryAndParameters();
    return runner.query(`${sql} ${clause}`, parameters);
  }
  if (page.lock) lockRows(query, runner, dialect);
  if (page.lock === 'if free') query.setOnLocked('skip_locked');
  return query.getRawMany();
}

/** The SQL for an entity's primary key, whose columns `name` names. */
export function keySqlOf(
  entity: EntityMetadata,
  dialect: Dialect,
  name: (column: Column) => string,
): KeySql {
  const columns = entity.primaryColumns.map((column) => ({
    sql: name(column),
    isEnum: column.type === 'enum' || column.type === 'simple-enum',
  }));
  return new KeySql(dialect, columns);
}

/** The conditions for a page's keys, with each value as a parameter. */
export function withParameters(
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
