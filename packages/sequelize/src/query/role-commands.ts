import type { RespoModel } from '@respo/core';
import {
  audit,
  grantOrRevoke,
  changeRolesIn,
  chooseColumn,
  repair,
  type ChangedRoles,
  type ChangeOptions,
  type ColumnOption,
  type RepairOptions,
  type RoleAudit,
  type RolesChange,
  type Table,
} from '@respo/core/adapter';
import type { Attributes, Model, ModelStatic, Transactionable, WhereOptions } from 'sequelize';
import { roleKeysOf } from '../column/attribute.js';
import { ambientTransaction, type ModelClass } from '../internals/members.js';
import { select, type Reach } from './where.js';
import { ModelTable } from './table.js';

/** Where a call runs, in Sequelize's own terms. */
type Placement = Transactionable & { searchPath?: string };

/** The rows to change: a `where` as for `findAll`, or `'all'`. */
type Rows<M extends Model> = WhereOptions<Attributes<M>> | 'all';

/**
 * Gives a role to the rows that match, without loading instances or running hooks: to all of them or, if a
 * constraint forbids it for one, to none. Resolves to the number of rows changed.
 * @example
 * await grantRole(User, { id: userId }, 'admin', model);
 */
export async function grantRole<M extends Model, Role extends string>(
  users: ModelStatic<M>,
  where: Rows<NoInfer<M>>,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  options: ColumnOption & Placement = {},
): Promise<number> {
  const reach = where === 'all' ? 'hidden too' : 'visible';
  return grantOrRevoke(tableOf(users, where, reach, options), 'grant', role, model);
}

/**
 * Takes a role, and its former names, from the rows that match, also from soft-deleted ones and those
 * that the default scope hides. Resolves to the number of rows changed.
 */
export async function revokeRole<M extends Model, Role extends string>(
  users: ModelStatic<M>,
  where: Rows<NoInfer<M>>,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  options: ColumnOption & Placement = {},
): Promise<number> {
  return grantOrRevoke(tableOf(users, where, 'hidden too', options), 'revoke', role, model);
}

/**
 * Changes the roles of the one row that `where` selects, on behalf of an actor who must be able to assign
 * them. `change` may be outside input. Resolves to what was changed, or to `undefined` if no row matches.
 * @example
 * await changeRoles(Membership, { orgId, userId }, { set: ['pro_user'] }, model, {
 *   byRow: { orgId, userId: me.id },
 *   keep: { role: 'admin', among: { orgId } },
 * });
 */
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
  const table = tableOf(rows, 'all', 'unscoped', { ...options });
  return changeRolesIn(table, {
    where,
    change,
    model,
    options,
    adapterKeys: ['column', 'transaction', 'searchPath'],
  });
}

/** Counts the rows that hold each role, an unknown or a former name, stray spaces, or roles in conflict. */
export async function auditRoles(
  users: ModelStatic<Model>,
  model: RespoModel,
  options: ColumnOption & Placement = {},
): Promise<RoleAudit> {
  return audit(tableOf(users, 'all', 'hidden too', options), model);
}

/**
 * Rewrites former names and stray spaces, safely beside live writers. Resolves to the number of rows
 * changed.
 */
export async function repairRoles(
  users: ModelStatic<Model>,
  model: RespoModel,
  options: RepairOptions & Placement = {},
): Promise<number> {
  return repair(tableOf(users, 'all', 'hidden too', options), model, options);
}

function tableOf(
  users: ModelStatic<Model>,
  where: unknown,
  reach: Reach,
  options: ColumnOption & Placement,
): Table {
  const model = users as ModelClass;
  const keys = new Map(roleKeysOf(model).map((key) => [key, key]));
  const key = chooseColumn(model.name, keys, options.column);
  const { transaction = ambientTransaction(model.sequelize), searchPath } = options;
  return new ModelTable(model, key, select(model, where, reach), { transaction, searchPath });
}
