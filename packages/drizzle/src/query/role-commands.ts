import type { RespoModel } from '@respo/core';
import { freeCalls } from '@respo/core/adapter';
import type {
  ChangedRoles,
  ChangeOptions as KitChangeOptions,
  RepairOptions as KitRepairOptions,
  RoleAudit,
  RolesChange,
} from '@respo/core/adapter';
import { declarationOf } from '../column/declaration.js';
import type { Database } from './database.js';
import type { RolesColumn } from './expressions.js';
import { adapterOf, type Where } from './table.js';

/** On whose behalf `changeRoles` acts, and what it must leave. */
export type ChangeOptions<Role extends string = string> = Omit<
  KitChangeOptions<Where, Role>,
  'column'
>;

/** What `repairRoles` does beyond rewriting former names and stray spaces. */
export type RepairOptions = Omit<KitRepairOptions, 'column'>;

/** As `grantRole` of `respoTable`, on a respo column. It takes no options. */
export async function grantRole<Role extends string>(
  db: Database,
  column: RolesColumn,
  where: Where | 'all',
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  ...none: never[]
): Promise<number> {
  return callsOf('grantRole', db, column, model, none[0]).grantRole(where, role);
}

/** As `revokeRole` of `respoTable`, on a respo column. It takes no options. */
export async function revokeRole<Role extends string>(
  db: Database,
  column: RolesColumn,
  where: Where | 'all',
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  ...none: never[]
): Promise<number> {
  return callsOf('revokeRole', db, column, model, none[0]).revokeRole(where, role);
}

/** As `changeRoles` of `respoTable`, on a respo column. */
export async function changeRoles<Role extends string, Name extends string = string>(
  db: Database,
  column: RolesColumn,
  where: Where,
  change: RolesChange<NoInfer<Role>, Name>,
  model: RespoModel<Role>,
  options: ChangeOptions<NoInfer<Role>> = {},
): Promise<ChangedRoles | undefined> {
  return callsOf('changeRoles', db, column, model, options).changeRoles(where, change);
}

/** As `auditRoles` of `respoTable`, on a respo column. */
export async function auditRoles(
  db: Database,
  column: RolesColumn,
  model: RespoModel,
): Promise<RoleAudit> {
  return callsOf('auditRoles', db, column, model).auditRoles();
}

/** As `repairRoles` of `respoTable`, on a respo column. */
export async function repairRoles(
  db: Database,
  column: RolesColumn,
  model: RespoModel,
  options: RepairOptions = {},
): Promise<number> {
  return callsOf('repairRoles', db, column, model, options).repairRoles();
}

function callsOf(
  caller: string,
  db: Database,
  column: RolesColumn,
  model: RespoModel,
  options?: unknown,
): ReturnType<typeof freeCalls> {
  declarationOf(column, caller);
  return freeCalls(adapterOf(db, column), model, options);
}
