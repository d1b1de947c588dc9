import { Tracker, type Overwrite } from '@respo/core/adapter';
import type { ObjectLiteral } from 'typeorm';
import type { Meaning } from '../column/meaning.js';
import type { RoleColumn } from '../column/role-column.js';
import {
  dataSourceOf,
  insertedColumnsOf,
  type Column,
  type WriteBuilder,
} from '../internals/members.js';
import type { Match } from '../query/matched-rows.js';

/** What one object of a statement gives for a roles column. */
export interface Given extends Meaning {
  readonly object: ObjectLiteral;
  readonly value: unknown;
  /** Nothing, for a default that only the database can work out. */
  readonly cell: string | undefined;
  /** Whether it is written to a row that is there already. */
  readonly lands: boolean;
}

/** Says to the adapter kit what an object would do, and to which rows. */
export function overwriteOf(
  builder: WriteBuilder,
  column: RoleColumn,
  given: Given,
): Overwrite<Match> {
  const { object, keeps, expected, cell = '' } = given;
  if (!given.lands) return { cell, rows: [] };
  const rows =
    builder.expressionMap.queryType === 'insert' ? conflictsOf(builder, column, object) : [[]];

  const tracker = Tracker.of(given.value);
  const source = tracker && column.sourceOf(tracker);
  if (!tracker || source === 'other column') return { cell, rows, keeps, expected };
  const alone = isAlone(builder, column, object);
  if (source === 'unknown') return { cell, rows, expected: alone ? undefined : tracker.expected };

  const key = column.keyOf(tracker);
  const ownRows = rows.map((match) => [...match, ...key]);
  // The other database may be a replica. But the client's edits are for that one, and stay pending.
  const own = source === 'other database' ? new Tracker(tracker.cell) : tracker;
  return { cell, rows, loaded: { tracker: own, rows: ownRows, alone } };
}

function isAlone(
  { expressionMap }: WriteBuilder,
  { column }: RoleColumn,
  object: ObjectLiteral,
): boolean {
  return expressionMap.mainAlias!.metadata.columns.every(
    (other) => other === column || other.getEntityValue(object) === undefined,
  );
}

/** The unique values by which an upsert may find a stored row for an object. MySQL takes any of them. */
function conflictsOf(
  builder: WriteBuilder,
  { dialect }: RoleColumn,
  object: ObjectLiteral,
): Match[] {
  const { mainAlias, onUpdate } = builder.expressionMap;
  const { metadata } = mainAlias!;
  const conflict = onUpdate?.conflict;
  const named = Array.isArray(conflict)
    ? metadata.columns.filter(({ databaseName }) => conflict.includes(databaseName))
    : [];
  const keys: Column[][] = [named];
  if (named.length === 0 || dialect === 'mysql') {
    const uniques = [...metadata.uniques, ...metadata.indices.filter(({ isUnique }) => isUnique)];
    const others = [metadata.primaryColumns, ...uniques.map(({ columns }) => columns)];
    const isNamed = (key: Column[]): boolean =>
      key.length === named.length && key.every((each) => named.includes(each));
    keys.push(...others.filter((key) => !isNamed(key)));
  }
  const { driver } = dataSourceOf(metadata);
  const inserted = insertedColumnsOf(builder);
  const isSent = (each: Column): boolean => {
    const value: unknown = each.getEntityValue(object);
    return inserted.includes(each) && value != null && typeof value !== 'function';
  };
  return keys
    .filter((key) => key.length > 0 && key.every(isSent))
    .map((key) =>
      key.map(
        (each) => [each, driver.preparePersistentValue(each.getEntityValue(object), each)] as const,
      ),
    );
}
