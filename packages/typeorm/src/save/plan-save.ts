import { Tracker, writeCell } from '@respo/core/adapter';
import type { DataSource } from 'typeorm';
import { isInitialValue, pastInitialiser } from '../column/initialiser.js';
import { dataSourceOf, type Executor, type Subject } from '../internals/members.js';
import { handOver } from '../column/bind.js';
import { roleColumnsOf, Saving, type RoleColumn } from '../column/role-column.js';
import { subscriberOf } from './subscriber.js';
import { Updating } from './update.js';

const warned = new WeakSet<DataSource>();

/**
 * Corrects TypeORM's view of which roles columns a save must write. TypeORM compares the entity with
 * the row, so to it a stale object looks like a change, and a change that another made too like none.
 */
export function planSave(executor: Executor): void {
  const subjects = executor.allSubjects.filter(
    (subject) => subject.entity && roleColumnsOf(subject.metadata).length > 0,
  );
  if (subjects.length === 0) return;
  for (const subject of subjects) {
    for (const column of roleColumnsOf(subject.metadata)) {
      if (subject.mustBeInserted) planInsert(subject, column);
      else if (subject.canBeUpdated) planUpdate(subject, column, executor);
    }
  }
  executor.updateSubjects = executor.allSubjects.filter((subject) => subject.mustBeUpdated);
  executor.hasExecutableOperations = executor.allSubjects.some(hasWork);
}

function hasWork(subject: Subject): boolean {
  return Boolean(
    subject.mustBeInserted ||
    subject.mustBeUpdated ||
    subject.mustBeRemoved ||
    subject.mustBeSoftRemoved ||
    subject.mustBeRecovered,
  );
}

function planInsert(subject: Subject, column: RoleColumn): void {
  const value = column.get(subject.entity!);
  if (value !== undefined) writeCell(value);
  setChange(subject, column, new Saving(subject.entity!));
}

function planUpdate(subject: Subject, column: RoleColumn, executor: Executor): void {
  const entity = subject.entity!;
  const value = column.get(entity);
  if (value === undefined) return setChange(subject, column, undefined);

  const row = subject.databaseEntity ?? entity;
  const cell = writeCell(value);
  const stored = subject.databaseEntity && Tracker.of(column.get(subject.databaseEntity));
  const own = column.ownTracker(value, entity, row);
  if (!own && isInitialValue(column, entity, value)) {
    column.unset(entity);
    pastInitialiser(column, entity);
    if (stored) handOver(column, new Tracker(stored.cell), entity, row);
    return setChange(subject, column, undefined);
  }

  const { queryRunner, options } = executor;
  const safe = hasSubscriber(dataSourceOf(queryRunner), own) && options?.listeners !== false;
  const changed = !own || own.isChanged || (!safe && cell !== stored?.client.toString());
  if (!changed) return setChange(subject, column, undefined);
  // A conflict that can be seen now must stop a batch before any of it is written.
  if (safe && own && stored) own.plan().applyTo(stored.cell);
  const seen = (stored ?? own)?.cell ?? '';
  setChange(subject, column, new Updating(entity, { row, seen, safe, queryRunner }));
}

function hasSubscriber(dataSource: DataSource, loaded: Tracker | undefined): boolean {
  if (subscriberOf(dataSource)) return true;
  if (loaded && !warned.has(dataSource)) {
    warned.add(dataSource);
    process.emitWarning(
      'Add RespoSubscriber to the subscribers of this DataSource. Without it, saving a stale ' +
        'entity brings back roles that were revoked since it was loaded.',
      { type: 'RespoWarning', code: 'RESPO_NO_SUBSCRIBER' },
    );
  }
  return false;
}

function setChange(subject: Subject, { column }: RoleColumn, value: Saving | undefined): void {
  subject.changeMaps = subject.changeMaps.filter((change) => change.column !== column);
  subject.diffColumns = subject.diffColumns.filter((other) => other !== column);
  if (!value) return;
  subject.changeMaps.push({ column, value });
  subject.diffColumns.push(column);
}

/** Runs `finish` without letting it turn a roles property that was not selected into `null`. */
export function keepUnselected(executor: Executor, finish: () => void): void {
  const unselected = executor.allSubjects.flatMap(({ entity, metadata }) =>
    roleColumnsOf(metadata)
      .filter((column) => entity && column.get(entity) === undefined)
      .map((column) => ({ column, entity: entity! })),
  );
  finish();
  for (const { column, entity } of unselected) column.unset(entity);
}
