// The members of TypeORM that are not public, or that we patch, typed. The adapter suite fails if
// TypeORM changes any of them, and `wrap` refuses to load if a method is gone.
import {
  DataSource,
  InsertQueryBuilder,
  UpdateQueryBuilder,
  EntityMetadata,
  type SelectQueryBuilder,
  type InsertResult,
  type ObjectLiteral,
  type QueryRunner,
  type SaveOptions,
  type UpdateResult,
} from 'typeorm';
import type { Subject } from 'typeorm/persistence/Subject.js';
import { SubjectExecutor } from 'typeorm/persistence/SubjectExecutor.js';
import { RawSqlResultsToEntityTransformer } from 'typeorm/query-builder/transformer/RawSqlResultsToEntityTransformer.js';

export type { Subject };
export type Column = EntityMetadata['columns'][number];

/** Runs once for each data source, after it has connected and before its first query. */
export const dataSources = DataSource.prototype as unknown as {
  buildMetadatas(this: DataSource): Promise<void>;
};

/** Makes an object of an entity's class: for a row, for `create`, and once when the metadata is checked. */
export const entityMetadatas = EntityMetadata.prototype as {
  create(
    this: EntityMetadata,
    runner?: QueryRunner,
    options?: { fromDeserializer?: boolean },
  ): ObjectLiteral;
};

/** Makes the entities of one alias of a query, before any listener sees them. */
export const hydrators = RawSqlResultsToEntityTransformer.prototype as unknown as {
  transform(rows: unknown[], alias: { metadata: EntityMetadata }): ObjectLiteral[];
};

/** One call of `save`, or one chunk of it. */
export interface Executor {
  readonly queryRunner: QueryRunner;
  readonly options?: SaveOptions;
  readonly allSubjects: Subject[];
  updateSubjects: Subject[];
  hasExecutableOperations: boolean;
  /** Compares entities with their rows: before the transaction, and again after the before-hooks. */
  recompute(this: Executor): void;
  /** Runs the hooks and the queries. */
  execute(this: Executor): Promise<void>;
}
export const executors = SubjectExecutor.prototype as unknown as Executor;

export type InsertBuilder = InsertQueryBuilder<ObjectLiteral>;
/** Every INSERT, those of `save` too. `getQuery` runs after the before-hooks, and calls the transformers. */
export const insertBuilders = InsertQueryBuilder.prototype as {
  getQuery(this: InsertBuilder): string;
  execute(this: InsertBuilder): Promise<InsertResult>;
};

export type UpdateBuilder = UpdateQueryBuilder<ObjectLiteral>;
/** Every UPDATE, those of `save` too. */
export const updateBuilders = UpdateQueryBuilder.prototype as {
  getQuery(this: UpdateBuilder): string;
  execute(this: UpdateBuilder): Promise<UpdateResult>;
};

export type WriteBuilder = InsertBuilder | UpdateBuilder;

/** The data source of a builder, a manager, a query runner or an entity's metadata, in TypeORM 0.3 and 1. */
export function dataSourceOf(owner: {
  dataSource?: DataSource;
  connection: DataSource;
}): DataSource {
  return owner.dataSource ?? owner.connection;
}

/** The query runner that a builder was given, if any. */
export function queryRunnerOf(builder: WriteBuilder): QueryRunner | undefined {
  return (builder as unknown as { queryRunner?: QueryRunner }).queryRunner;
}

/** A SELECT of the rows that a builder's `where` selects, soft-deleted ones too. For an INSERT, of all. */
export function selectLike(
  builder: WriteBuilder,
  runner: QueryRunner,
): SelectQueryBuilder<ObjectLiteral> {
  const { mainAlias, wheres, commonTableExpressions } = builder.expressionMap;
  const { target, tableName } = mainAlias!.metadata;
  const query = runner.manager.createQueryBuilder<ObjectLiteral>(target, tableName).withDeleted();
  // The conditions of an UPDATE name properties with no alias.
  Object.assign(query.expressionMap, { aliasNamePrefixingEnabled: false, commonTableExpressions });
  if (wheres.length > 0) {
    query.expressionMap.wheres = [
      { type: 'simple', condition: { operator: 'brackets', condition: wheres } },
    ];
  }
  return query.setParameters(builder.getParameters());
}

/** The columns that an INSERT names. On Postgres a serial key is not among them, even if it was given. */
export function insertedColumnsOf(builder: WriteBuilder): Column[] {
  return (builder as unknown as { getInsertedColumns(): Column[] }).getInsertedColumns();
}
