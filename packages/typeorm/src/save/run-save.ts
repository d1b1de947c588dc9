import { Tracker } from '@respo/core/adapter';
import { roleColumnsOf, type RoleColumn } from '../column/role-column.js';
import type { Executor, Subject } from '../internals/members.js';
import { readsFromCache, withRoles } from './plan-save.js';

/** Runs the hooks and queries of a save, and keeps what its entities show true meanwhile and afterwards. */
export async function runSave(executor: Executor, run: () => Promise<void>): Promise<void> {
  const endings = withRoles(executor.allSubjects).flatMap((subject) =>
    roleColumnsOf(subject.metadata).flatMap((column) => prepare(column, subject, executor) ?? []),
  );
  try {
    await run();
  } finally {
    for (const end of endings) end();
  }
}

function prepare(
  column: RoleColumn,
  subject: Subject,
  executor: Executor,
): (() => void) | undefined {
  const { databaseEntity: row, entity = {} } = subject;
  const value = column.get(entity);
  // TypeORM sets a nullable property that was not selected to `null`, which the next save would write.
  if (value === undefined) return () => void (column.get(entity) === null && column.unset(entity));

  // A subscriber compares the entity with the row. To it, a stale object would look like a role change.
  const stored = row && Tracker.of(column.get(row));
  if (!stored || !subject.mustBeUpdated || executor.options?.listeners === false) return undefined;
  const own = column.ownTracker(value, entity, row);
  if (!own || own.cell === stored.cell || Object.isFrozen(own.client)) return undefined;
  if (!readsFromCache(executor.queryRunner)) return own.preview(stored.cell);
  stored.refresh(own.cell);
  return undefined;
}
