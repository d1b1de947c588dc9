// All that this package uses of Sequelize beyond its public API, typed. The adapter suite fails if
// Sequelize changes any of it, and `wrap` refuses to go on if a method is gone.
//
// Hooks are not enough: `hooks: false` skips them, a failed save leaves them half done, and none can
// add a condition to the UPDATE of a save or render a filter.
import {
  Model,
  Sequelize,
  type ModelAttributeColumnOptions,
  type ModelStatic,
  type Options,
  type Transaction,
  type WhereOptions,
} from 'sequelize';

export type Values = Record<string, unknown>;
export type Attribute = ModelAttributeColumnOptions;
export type TableName = string | { tableName: string; schema?: string };

/** A model instance, with what it last read or wrote. */
export interface Instance {
  readonly constructor: ModelClass;
  readonly isNewRecord: boolean;
  dataValues: Values;
  _previousDataValues: Values;
  changed(key: string, dirty?: boolean): boolean;
  save(this: Instance, ...args: unknown[]): Promise<unknown>;
  reload(this: Instance, options?: unknown): Promise<unknown>;
  setDataValue(this: Instance, key: string, value: unknown): void;
}

/** A model, with the scope that is in force on it. */
export type ModelClass = ModelStatic<Model> & {
  readonly sequelize: Sequelize;
  /** Set on what `scope()` and `unscoped()` return. */
  readonly scoped?: boolean;
  readonly _scope?: Values;
  readonly _timestampAttributes: { updatedAt?: string };
};

/** The static methods that we wrap, on each model that has a roles column. */
export interface Statics {
  build(this: ModelClass, ...args: unknown[]): unknown;
  bulkCreate(this: ModelClass, records: Values[], options?: Values): Promise<Instance[]>;
  runHooks(this: ModelClass, name: string, ...args: unknown[]): Promise<void>;
  update(this: ModelClass, values: Values, options?: Values): Promise<[number, Instance[]?]>;
  upsert(this: ModelClass, values: Values, options?: Values): Promise<[Instance, boolean | null]>;
}

export const models = Model as unknown as {
  init(this: ModelClass, ...args: unknown[]): unknown;
};

/** Every attribute passes here, of models and of migrations alike. */
export const sequelizes = Sequelize.prototype as unknown as {
  normalizeAttribute(this: Sequelize, attribute: unknown): Attribute;
};

export interface QueryOptions extends Values {
  transaction?: Transaction | null;
  fields?: string[];
}

/** `insert` and `update` are called by an instance's `save` alone, with values keyed by column. */
export interface Queries {
  insert(
    instance: Instance | null,
    table: TableName,
    values: Values,
    options: QueryOptions,
  ): Promise<unknown>;
  update(
    instance: Instance,
    table: TableName,
    values: Values,
    where: WhereOptions,
    options: QueryOptions,
  ): Promise<[Instance, number]>;
  select(model: ModelClass, table: TableName, options: QueryOptions): Promise<Values | null>;
  startTransaction(transaction: Transaction, options?: unknown): Promise<unknown>;
  commitTransaction(transaction: Transaction, options?: unknown): Promise<unknown>;
  rollbackTransaction(transaction: Transaction, options?: unknown): Promise<unknown>;
}

export interface Generator {
  whereItemQuery(key: unknown, value: unknown, options?: Values): string;
  getWhereConditions(where: unknown, alias: string, model: ModelClass, options: Values): string;
  attributeToSQL(attribute: Attribute, options?: unknown): string;
  _findField(key: unknown, options: Values): Attribute | undefined;
  escape(value: unknown, attribute?: Attribute): string;
  quoteIdentifier(name: string): string;
  quoteTable(table: TableName): string;
}

export function queriesOf(sequelize: Sequelize): Queries {
  return sequelize.getQueryInterface() as unknown as Queries;
}

export function generatorOf(sequelize: Sequelize): Generator {
  return sequelize.getQueryInterface().queryGenerator as Generator;
}

/** The options with which a connection was made. */
export function optionsOf(sequelize: Sequelize): Options {
  return (sequelize as unknown as { options: Options }).options;
}

/** The transaction that a savepoint lies in, if `transaction` is a savepoint. */
export function parentOf(transaction: Transaction): Transaction | undefined {
  return (transaction as { parent?: Transaction }).parent;
}

/** The transaction that `Sequelize.useCLS` passes to every query that names none. */
export function ambientTransaction(sequelize: Sequelize): Transaction | undefined {
  const { _cls } = sequelize.constructor as {
    _cls?: { get(key: string): Transaction | undefined };
  };
  return _cls?.get('transaction');
}
