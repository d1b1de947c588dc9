import type { RespoModel } from '@respo/core';
import { freeCalls } from '@respo/core/adapter';
import type {
  ChangedRoles,
  ChangeOptions,
  ColumnOption,
  RepairOptions,
  RoleAudit,
  RolesChange,
} from '@respo/core/adapter';
import type { Attributes, Model, ModelStatic, WhereOptions } from 'sequelize';
import { adapterOf, type Placement } from './adapter.js';

/** The rows to change: a `where` as for `findAll`, or `'all'`. */
type Rows<M extends Model> = WhereOptions<Attributes<M>> | 'all';

/** As `grantRole` of `respoTable`, on a respo column. */
export async function grantRole<M extends Model, Role extends string>(
  users: ModelStatic<M>,
  where: Rows<NoInfer<M>>,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  options: ColumnOption & Placement = {},
): Promise<number> {
  return callsOf(users, model, options).grantRole(where, role);
}

/** As `revokeRole` of `respoTable`, on a respo column. */
export async function revokeRole<M extends Model, Role extends string>(
  users: ModelStatic<M>,
  where: Rows<NoInfer<M>>,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  options: ColumnOption & Placement = {},
): Promise<number> {
  return callsOf(users, model, options).revokeRole(where, role);
}

/** As `changeRoles` of `respoTable`, on a respo column. */
export async function changeRoles<
  M extends Model,
  Role extends string,
  Name extends string = string,
>(
  rows: ModelStatic<M>,
  where: WhereOptions<Attributes<NoInfer<M>>>,
  change: RolesChange<NoInfer<Role>, Name>,
  model: RespoModel<Role>,
  options: ChangeOptions<WhereOptions<Attributes<NoInfer<M>>>, NoInfer<Role>> & Placement = {},
): Promise<ChangedRoles | undefined> {
  return callsOf(rows, model, options).changeRoles(where, change);
}

/** As `auditRoles` of `respoTable`, on a respo column. */
export async function auditRoles(
  users: ModelStatic<Model>,
  model: RespoModel,
  options: ColumnOption & Placement = {},
): Promise<RoleAudit> {
  return callsOf(users, model, options).auditRoles();
}

/** As `repairRoles` of `respoTable`, on a respo column. */
export async function repairRoles(
  users: ModelStatic<Model>,
  model: RespoModel,
  options: RepairOptions & Placement = {},
): Promise<number> {
  return callsOf(users, model, options).repairRoles();
}

function callsOf(
  users: ModelStatic<Model>,
  model: RespoModel,
  options: ColumnOption,
): ReturnType<typeof freeCalls> {
  return freeCalls(adapterOf(users, options?.column), model, options, [
    'column',
    'transaction',
    'searchPath',
  ]);
}
