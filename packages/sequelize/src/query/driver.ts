import { selectionIn, type Driver } from '@respo/core/adapter';
import { literal, QueryTypes } from 'sequelize';
import { dialectOf } from '../column/dialect.js';
import { generatorOf, outermostOf, selectSqlOf } from '../internals/members.js';
import type { ModelClass, QueryOptions, Values } from '../internals/members.js';
import { findOptionsOf } from './where.js';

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

/** One attribute of a model, beside a query with these options. */
export function driverOf(model: ModelClass, key: string, options: QueryOptions): Driver {
  const { sequelize, _timestampAttributes: times, _versionAttribute: version } = model;
  const { transaction, searchPath } = options;
  const [generator, attributes] = [generatorOf(sequelize), model.getAttributes()];
  const columnOf = (name: string): string => generator.quoteIdentifier(attributes[name]!.field!);
  const [table, alias] = [
    generator.quoteTable(model.getTableName()),
    generator.quoteIdentifier(model.name),
  ];
  return {
    dialect: dialectOf(sequelize),
    table,
    alias,
    column: columnOf(key),
    key: model.primaryKeyAttributes.map(columnOf),
    pool: sequelize,
    context: searchPath,
    isInTransaction: Boolean(transaction),
    session: transaction ? outermostOf(transaction) : undefined,
    softDeletes: times.deletedAt !== undefined,
    // As `Model.update` does, a bulk write leaves the version alone.
    stamps: (purpose) => [
      ...(version && purpose !== 'bulk' ? [`${columnOf(version)} = ${columnOf(version)} + 1`] : []),
      ...[times.updatedAt, purpose === 'delete' && times.deletedAt].flatMap((name) =>
        name && attributes[name]
          ? `${columnOf(name)} = ${generator.escape(new Date(), attributes[name])}`
          : [],
      ),
    ],
    async select(where, reach) {
      const sql = await selectSqlOf(model, {
        ...findOptionsOf(model, where, reach),
        attributes: [literal('1') as unknown as string],
        ...{
          includeIgnoreAttributes: false,
          raw: true,
          subQuery: false,
          hooks: false,
          rejectOnEmpty: false,
        },
      });
      return selectionIn(sql.replace(/;$/, ''), `SELECT 1 FROM ${table} AS ${alias}`);
    },
    query: (statement) => selectBeside(model, statement.join(''), options),
    // A plain statement: `Model.update` would take a `$` in a key for a bind parameter.
    write: (statement) =>
      sequelize.query(statement.join(''), { ...beside(options), type: QueryTypes.BULKUPDATE }),
    transaction: (work) =>
      sequelize.transaction((inside) =>
        work(driverOf(model, key, { ...options, transaction: inside })),
      ),
  };
}
