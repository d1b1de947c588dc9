import { RespoError } from '@respo/core';
import { wrap } from '@respo/core/adapter';
import type { DataSource, EntityMetadata } from 'typeorm';
import { dialectOf } from '../column/dialect.js';
import { watchInitialiser } from '../column/initialiser.js';
import type { Column } from './members.js';
import { writeDefaultsForMysql } from './mysql-default.js';
import { RoleColumn, roleColumnsOf, setRoleColumns } from '../column/role-column.js';
import { respoTransformer } from '../column/transformer.js';

/** Finds the roles columns of a data source that has just built its metadata, and takes them over. */
export function prepare(dataSource: DataSource): void {
  for (const entity of dataSource.entityMetadatas) {
    const columns = entity.columns.flatMap((column) => adopt(column, entity, dataSource) ?? []);
    if (columns.length === 0) continue;
    setRoleColumns(entity, columns);
    for (const column of columns) watchInitialiser(column, entity);
    skipReloadAfterInsert(entity, columns);
  }
  const all = dataSource.entityMetadatas.flatMap((entity) => roleColumnsOf(entity));
  if (all[0]?.dialect === 'mysql') writeDefaultsForMysql(dataSource, all);
}

/** Whether a column asks for `respoTransformer`, and has not been taken over. */
export function isUnprepared(column: Column): boolean {
  return [column.transformer].flat().includes(respoTransformer);
}

function adopt(column: Column, entity: EntityMetadata, from: DataSource): RoleColumn | undefined {
  // Entities that inherit one table can share a column.
  if (column.transformer instanceof RoleColumn) return column.transformer;
  if (!isUnprepared(column)) return undefined;
  if ([column.transformer].flat().length > 1) {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `${entity.name}.${column.propertyPath} chains respoTransformer with another transformer. ` +
        'Safe saves and filters work in SQL, and need the cell as plain text.',
    );
  }
  return (column.transformer = new RoleColumn(column, entity, dialectOf(from)));
}

/**
 * After an INSERT, TypeORM reads back each column that has a default, and pairs rows with entities by
 * position. That costs a query, and can hand one user the roles of another. We know what was written.
 */
function skipReloadAfterInsert(entity: EntityMetadata, columns: readonly RoleColumn[]): void {
  const ours = new Set(columns.map(({ column }) => column));
  wrap(entity, 'getInsertionReturningColumns', (original) => {
    return () => original.call(entity).filter((column) => !ours.has(column));
  });
}
