import type { RespoModel } from '@respo/core';
import {
  audit,
  grantOrRevoke,
  changeRolesIn,
  repair,
  type ChangedRoles,
  type ChangeOptions as KitChangeOptions,
  type RepairOptions as KitRepairOptions,
  type RoleAudit,
  type RolesChange,
} from '@respo/core/adapter';
import type { SQL } from 'drizzle-orm';
import { declarationOf } from '../column/declaration.js';
import { open, type Database } from './database.js';
import type { RolesColumn } from './expressions.js';
import { SelectedRows } from './table.js';
import { Target } from './target.js';

/** A condition. `and` and `or` may give `undefined`, so that compiles; it is refused. */
type Where = SQL | undefined;

/** On whose behalf `changeRoles` acts, and what it must leave. */
export type ChangeOptions<Role extends string = string> = Omit<
  KitChangeOptions<Where, Role>,
  'column'
>;

/** What `repairRoles` does beyond rewriting former names and stray spaces. */
export type RepairOptions = Omit<KitRepairOptions, 'column'>;

function everyRow(db: Database, column: RolesColumn, caller: string): SelectedRows {
  const declaration = declarationOf(column, caller);
  const primary = open(db, declaration.dialect);
  return new SelectedRows(primary, new Target(primary, column, declaration));
}

/**
 * Gives a role to the rows that match: to all of them or, if a constraint forbids it for one, to none.
 * Resolves to the number of rows changed.
 * @example
 * await grantRole(db, users.roles, eq(users.id, userId), 'admin', model);
 */
export async function grantRole<Role extends string>(
  db: Database,
  column: RolesColumn,
  where: Where | 'all',
  role: NoInfer<Role>,
  model: RespoModel<Role>,
): Promise<number> {
  return grantOrRevoke(everyRow(db, column, 'grantRole').where(where), 'grant', role, model);
}

/** Takes a role, and its former names, from the rows that match. Resolves to the number of rows changed. */
export async function revokeRole<Role extends string>(
  db: Database,
  column: RolesColumn,
  where: Where | 'all',
  role: NoInfer<Role>,
  model: RespoModel<Role>,
): Promise<number> {
  return grantOrRevoke(everyRow(db, column, 'revokeRole').where(where), 'revoke', role, model);
}

/**
 * Changes the roles of the one row that `where` selects, on behalf of an actor who must be able to assign
 * them. `change` may be outside input. Resolves to what was changed, or to `undefined` if no row matches.
 * @example
 * await changeRoles(db, users.roles, eq(users.id, userId), { set: ['pro_user'] }, model, {
 *   byRow: eq(users.id, me.id),
 *   keep: { role: 'admin', among: 'all' },
 * });
 */
export async function changeRoles<Role extends string, Name extends string = string>(
  db: Database,
  column: RolesColumn,
  where: Where,
  change: RolesChange<NoInfer<Role>, Name>,
  model: RespoModel<Role>,
  options: ChangeOptions<NoInfer<Role>> = {},
): Promise<ChangedRoles | undefined> {
  return changeRolesIn(everyRow(db, column, 'changeRoles'), {
    where,
    change,
    model,
    options,
    adapterKeys: [],
  });
}

/** Counts the rows that hold each role, an unknown or a former name, stray spaces, or roles in conflict. */
export async function auditRoles(
  db: Database,
  column: RolesColumn,
  model: RespoModel,
): Promise<RoleAudit> {
  return audit(everyRow(db, column, 'auditRoles'), model);
}

/**
 * Rewrites former names and stray spaces, safely beside live writers. Resolves to the number of rows
 * changed.
 */
export async function repairRoles(
  db: Database,
  column: RolesColumn,
  model: RespoModel,
  options: RepairOptions = {},
): Promise<number> {
  return repair(everyRow(db, column, 'repairRoles'), model, options);
}
