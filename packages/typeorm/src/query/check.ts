import { withCapacity, type CellCheck } from '@respo/core/adapter';
import type { EntityMetadata, QueryRunner } from 'typeorm';
import type { RoleColumn } from '../column/role-column.js';
import { dataSourceOf } from '../internals/members.js';

/** The rules of a column: those of its model, and what its type in the database can hold. */
export function checkOf(column: RoleColumn, runner: QueryRunner): Promise<CellCheck> {
  return withCapacity(column.check, dataSourceOf(runner), {
    dialect: column.dialect,
    table: quotedTable(column.entity),
    column: column.column.databaseName,
    select: (sql) => runner.query(sql),
  });
}

/** An entity's table, as SQL names it. */
export function quotedTable(entity: EntityMetadata): string {
  const { driver } = dataSourceOf(entity);
  return entity.tablePath
    .split('.')
    .map((part) => driver.escape(part))
    .join('.');
}
