import { withCapacity, type CellCheck } from '@respo/core/adapter';
import { QueryTypes } from 'sequelize';
import { declaredCheckOf } from '../column/data-type.js';
import { dialectOf } from '../column/dialect.js';
import {
  generatorOf,
  type ModelClass,
  type QueryOptions,
  type Values,
} from '../internals/members.js';

/** The options with which a query of ours runs where the caller's does: on the primary, in its transaction and schema. */
export function beside({ transaction, searchPath, logging }: QueryOptions): QueryOptions {
  return {
    useMaster: true,
    transaction: transaction ?? null,
    ...(searchPath !== undefined && { searchPath }),
    ...(logging !== undefined && { logging }),
  };
}

/** Runs a SELECT beside the caller's query, whatever defaults the connection has for its results. */
export function selectBeside(
  { sequelize }: Pick<ModelClass, 'sequelize'>,
  sql: string,
  options: QueryOptions,
  more?: Values,
): Promise<Values[]> {
  const shape = { type: QueryTypes.SELECT, raw: true, plain: false, nest: false } as const;
  return sequelize.query<Values>(sql, { ...beside(options), ...more, ...shape });
}

/** The rules of a roles attribute: those of its model, and what its column in the database can hold. */
export function checkOf(model: ModelClass, key: string, options: QueryOptions): Promise<CellCheck> {
  const { sequelize } = model;
  const { type, field } = model.getAttributes()[key]!;
  return withCapacity(declaredCheckOf(type)!, sequelize, {
    dialect: dialectOf(sequelize),
    table: generatorOf(sequelize).quoteTable(model.getTableName()),
    column: field!,
    context: options.searchPath,
    select: (sql) => selectBeside(model, sql, options),
  });
}
