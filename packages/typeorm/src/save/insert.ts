import { record, takesDefault, Tracker, writeCell } from '@respo/core/adapter';
import type { ObjectLiteral, QueryRunner } from 'typeorm';
import { handOver, watchReturned, watchValue } from '../column/bind.js';
import type { InsertBuilder } from '../internals/members.js';
import { roleColumnsOf, Saving, type RoleColumn } from '../column/role-column.js';
import { journalOf } from './subscriber.js';

type Settle = (queryRunner: QueryRunner | undefined) => void;

/** For each INSERT on its way, what is left to do to its entities once it has succeeded. */
const unsettled = new WeakMap<InsertBuilder, Settle[]>();

/** Builds the SQL of an INSERT, in which a roles column with no value takes its default. */
export function buildInsert(builder: InsertBuilder, build: () => string): string {
  const { mainAlias, valuesSet, returning } = builder.expressionMap;
  const columns = roleColumnsOf(mainAlias?.hasMetadata ? mainAlias.metadata : undefined);
  if (columns.length === 0) return build();

  const rows = Array.isArray(valuesSet) ? (valuesSet as ObjectLiteral[]) : [valuesSet ?? {}];
  const settles = columns.flatMap((column) => rows.map((row) => planSettle(builder, column, row)));
  unsettled.set(builder, [...settles.flat(), watchReturned(columns, returning ? rows : [])]);
  for (const column of columns) column.inserting = true;
  try {
    return build();
  } finally {
    for (const column of columns) column.inserting = false;
  }
}

/** Gives each entity that an INSERT wrote a client that belongs to its row. */
export function settleInsert(builder: InsertBuilder, queryRunner: QueryRunner | undefined): void {
  for (const settle of unsettled.get(builder) ?? []) settle(queryRunner);
  unsettled.delete(builder);
}

function planSettle(builder: InsertBuilder, column: RoleColumn, row: ObjectLiteral): Settle[] {
  const { onIgnore, onUpdate, insertColumns, updateEntity } = builder.expressionMap;
  const given = column.get(row);
  const entity = given instanceof Saving ? given.entity : row;
  const value = column.get(entity);
  const { isInsert, propertyPath, databaseName } = column.column;
  if (typeof value === 'function') return [];
  const sent = isInsert && (insertColumns.length === 0 || insertColumns.includes(propertyPath));
  const cell = takesDefault(value) ? undefined : writeCell(value);
  if (entity === row && (!updateEntity || Object.isFrozen(row))) return [];
  // The row may have been there already, and have kept roles that we know nothing of.
  const overwrites = sent && value !== undefined && onUpdate?.overwrite?.includes(databaseName);
  if ((onIgnore || onUpdate) && !overwrites) return [];

  const loaded = Tracker.of(value);
  const own = sent && loaded && column.isFrom(loaded, row) ? loaded : undefined;
  const tracker = own ?? new Tracker(column.defaultCell ?? '');
  if (!own && sent && cell !== undefined) tracker.assign(cell);
  const change = tracker.plan(true);
  const isUnchanged = watchValue(column, entity);
  return [
    (queryRunner) => {
      if (!own && isUnchanged()) handOver(column, tracker, entity, row);
      record(change.wrote(change.replacement!), journalOf(queryRunner));
    },
  ];
}
