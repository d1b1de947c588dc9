import { RespoClient, RespoError } from '@respo/core';
import {
  hiddenField,
  isSameKey,
  readCell,
  requireSameDatabase,
  takesDefault,
  Tracker,
  writeCell,
  type Dialect,
} from '@respo/core/adapter';
import type { EntityMetadata, ObjectLiteral, ValueTransformer } from 'typeorm';
import { databaseOf } from './dialect.js';
import { dataSourceOf, type Column } from '../internals/members.js';
import { toDatabase } from './transformer.js';

/** A value that `save` hands to its own INSERT or UPDATE, in place of the entity's. */
export class Saving {
  constructor(readonly entity: ObjectLiteral) {}
}

/** One roles column of one data source. It stands in for `respoTransformer` there. */
export class RoleColumn implements ValueTransformer {
  /** The cell of a new row, unless the default is SQL that only the database can work out. */
  readonly defaultCell: string | undefined;
  /** Set while an INSERT is being built: only there does a missing value mean the default. */
  inserting = false;
  readonly #id: string;
  readonly #database: unknown;
  readonly #keyColumns: readonly Column[];
  /** The client that a save last gave to each entity, in place of the one that it was loaded with. */
  readonly successors = hiddenField<Tracker>();

  constructor(
    readonly column: Column,
    entity: EntityMetadata,
    readonly dialect: Dialect,
  ) {
    this.#id = `${entity.tablePath} ${column.databaseName}`;
    this.#database = databaseOf(dataSourceOf(entity));
    this.#keyColumns = entity.primaryColumns;
    this.defaultCell = cellOfDefault(column.default);
  }

  from(value: unknown): RespoClient {
    return value instanceof RespoClient ? value : new Tracker(readCell(value)).client;
  }

  to(given: unknown): unknown {
    const value = given instanceof Saving ? this.get(given.entity) : given;
    if (!this.inserting || typeof value === 'function') return toDatabase.call(this, value);
    return takesDefault(value) ? this.defaultCell : writeCell(value);
  }

  get(entity: ObjectLiteral): unknown {
    return valueOf(this.column, entity);
  }

  set(entity: ObjectLiteral, value: unknown): void {
    this.column.setEntityValue(entity, value);
  }

  /** The object that has the property: the entity, or the one that is embedded in it. */
  holderOf(entity: ObjectLiteral): ObjectLiteral | undefined {
    if (!this.column.embeddedMetadata) return entity;
    return this.column.embeddedMetadata.parentPropertyNames.reduce<ObjectLiteral | undefined>(
      (holder, name) => (holder?.[name] ?? undefined) as ObjectLiteral | undefined,
      entity,
    );
  }

  /** Leaves the property as it is for a column that was not selected. */
  unset(entity: ObjectLiteral): void {
    delete this.holderOf(entity)?.[this.column.propertyName];
  }

  /** Notes that an entity's client belongs to the row whose key `row` has now. */
  bind(tracker: Tracker, entity: ObjectLiteral, row: ObjectLiteral): void {
    tracker.holder = entity;
    tracker.column = this;
    tracker.key = this.#keyOf(row);
  }

  /** The tracker of `value`, if that is the client of this very row. Throws if there is no telling. */
  ownTracker(value: unknown, entity: ObjectLiteral, row: ObjectLiteral): Tracker | undefined {
    const tracker = Tracker.of(value);
    if (!tracker) return undefined;
    const source = tracker.column as RoleColumn | undefined;
    if (source && source.#id !== this.#id) return undefined;
    if (!source || !isSameKey(tracker.key, tracker.key)) {
      throw new RespoError(
        'ERR_RESPO_UNSAFE_SAVE',
        `${this.column.entityMetadata.name}.${this.column.propertyPath} was read without the ` +
          'primary key, so it may be a stale copy of this row, or of another. Select the key too.',
      );
    }
    if (!isSameKey(tracker.key, this.#keyOf(row))) return undefined;
    requireSameDatabase(source.#database, this.#database);
    // Assigning back a client that a saved assignment has displaced restores its roles.
    const displaced =
      tracker.holder === entity && (this.successors.get(entity) ?? tracker) !== tracker;
    return displaced ? undefined : tracker;
  }

  /** Whether a client was loaded from this column of `row`, through this data source. */
  isFrom(tracker: Tracker, row: ObjectLiteral): boolean {
    return tracker.column === this && isSameKey(tracker.key, this.#keyOf(row));
  }

  #keyOf(row: ObjectLiteral): unknown {
    const columns = this.#keyColumns;
    return columns.length === 1
      ? keyPartOf(columns[0]!, row)
      : columns.map((column) => keyPartOf(column, row));
  }
}

/** This runs for every row that is loaded, and most columns need none of the cases of `getEntityValue`. */
function valueOf(column: Column, entity: ObjectLiteral): unknown {
  const plain = !column.embeddedMetadata && !column.relationMetadata && !column.referencedColumn;
  return plain ? entity[column.propertyName] : column.getEntityValue(entity);
}

function keyPartOf(column: Column, row: ObjectLiteral): unknown {
  return column.transformer ? column.getEntityValue(row, true) : valueOf(column, row);
}

const columnsByEntity = new WeakMap<EntityMetadata, readonly RoleColumn[]>();
const NONE: readonly RoleColumn[] = [];

/** The roles columns of an entity. */
export function roleColumnsOf(entity: EntityMetadata | undefined): readonly RoleColumn[] {
  return (entity && columnsByEntity.get(entity)) ?? NONE;
}

export function setRoleColumns(entity: EntityMetadata, columns: readonly RoleColumn[]): void {
  columnsByEntity.set(entity, columns);
}

function cellOfDefault(value: unknown): string | undefined {
  if (typeof value !== 'function') return writeCell(value ?? '');
  return /^\(?'([^'\\]*)'\)?$/.exec((value as () => string)())?.[1];
}
