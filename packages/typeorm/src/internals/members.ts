// All that this package uses of TypeORM beyond its public API, typed. The adapter suite fails if
// TypeORM changes any of it, and `wrap` refuses to load if a method is gone.
//
// Subscribers are not enough: TypeORM fires no event for an entity whose roles equal the row's, tells
// an operator nothing of the database, and offers no way to add a condition to the UPDATE of a save.
import {
  DataSource,
  InsertQueryBuilder,
  UpdateQueryBuilder,
  type EntityMetadata,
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
  /** Among other things, sets each nullable property that is `undefined` to `null`. */
  updateSpecialColumnsInPersistedEntities(this: Executor): void;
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
  execute(this: UpdateBuilder): Promise<UpdateResult>;
};

/** The data source of a manager, a query runner or an entity's metadata, in TypeORM 0.3 and 1. */
export function dataSourceOf(owner: {
  dataSource?: DataSource;
  connection: DataSource;
}): DataSource {
  return owner.dataSource ?? owner.connection;
}

/** The query runner that a builder was given, if any. */
export function queryRunnerOf(builder: InsertBuilder): QueryRunner | undefined {
  return (builder as unknown as { queryRunner?: QueryRunner }).queryRunner;
}
