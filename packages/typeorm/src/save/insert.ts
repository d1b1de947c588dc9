import { takesDefault, Tracker, writeCell, type Written } from '@respo/core/adapter';
import type { InsertResult, ObjectLiteral } from 'typeorm';
import { handOver, watchReturned, watchValue } from '../column/bind.js';
import { meaningOf } from '../column/meaning.js';
import { Saving, type RoleColumn } from '../column/role-column.js';
import { dataSourceOf, type Column, type InsertBuilder } from '../internals/members.js';
import { objectsOf } from './overwrite.js';
import { buildStatement, columnsOf, isConditional, overwrite } from './statement.js';

type Settle = (record: (written: Written) => void) => void;

/** For each INSERT on its way, what is left to do to its entities once it has succeeded. */
const unsettled = new WeakMap<InsertBuilder, Settle[]>();

/** Sends an INSERT, and gives each entity that it wrote a client that belongs to its row. */
export function insert(
  builder: InsertBuilder,
  send: () => Promise<InsertResult>,
): Promise<InsertResult> {
  return overwrite(builder, async (record) => {
    const result = await send();
    for (const settle of unsettled.get(builder) ?? []) settle(record);
    unsettled.delete(builder);
    return result;
  });
}

/** Builds the SQL of an INSERT, and notes what its entities hold at that moment. */
export function buildInsert(builder: InsertBuilder, build: () => string): string {
  const [columns, rows] = [columnsOf(builder), objectsOf(builder)];
  const settles = columns.flatMap((column) => rows.map((row) => planSettle(builder, column, row)));
  const returned = watchReturned(columns, builder.expressionMap.returning ? rows : []);
  unsettled.set(builder, [...settles.flat(), returned]);
  return buildStatement(builder, build);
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
  if (onIgnore || onUpdate) {
    // The row may have been there already, and have kept roles that we know nothing of.
    const overwrites = sent && value !== undefined && onUpdate?.overwrite?.includes(databaseName);
    if (!overwrites || onIgnore || isConditional(builder)) return [];
    if (meaningOf(column, entity, 'overwrite').keeps) return [];
  }

  const loaded = Tracker.of(value);
  const own = sent && loaded && column.isFrom(loaded, row) ? loaded : undefined;
  const ownChange = own?.plan({ whole: true });
  const isUnchanged = watchValue(column, entity);
  const isRaw = watchKey(builder, row);
  return [
    (record) => {
      // The database may have given the row another key.
      if (own && column.isFrom(own, row)) return record(ownChange!.wrote(cell!));
      const tracker = new Tracker(column.defaultCell ?? '');
      if (sent && cell !== undefined) tracker.assign(cell);
      if (isUnchanged()) handOver(column, tracker, entity, row, isRaw);
      record(tracker.plan().wrote(tracker.client.toString()));
    },
  ];
}

/** Returns a test of whether TypeORM has put a generated key into `row` as it came, past its transformer. */
function watchKey(
  builder: InsertBuilder,
  row: ObjectLiteral,
): ((key: Column) => boolean) | undefined {
  const { metadata } = builder.expressionMap.mainAlias!;
  const keys = metadata.primaryColumns.filter(({ transformer }) => transformer);
  if (keys.length === 0) return undefined;
  const isReloaded =
    !dataSourceOf(metadata).driver.isReturningSqlSupported('insert') &&
    metadata.getInsertionReturningColumns().some(({ isGenerated }) => !isGenerated);
  const before = new Map(keys.map((key) => [key, key.getEntityValue(row) as unknown]));
  return (key) => !isReloaded && key.getEntityValue(row) !== before.get(key);
}
