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
import {
  type FindManyOptions,
  type FindOptionsWhere,
  type ObjectLiteral,
  type Repository,
} from 'typeorm';
import { RoleColumn } from '../column/role-column.js';
import { declaredBy, refuseUnguarded } from '../column/transformer.js';
import { withRunner } from './runner.js';
import { EntityTable } from './table.js';
import { checked } from './where.js';

/** A `where` as for `find`. */
type Where<Entity> = FindOptionsWhere<Entity> | FindOptionsWhere<Entity>[];

/** The rows to change: a `where` as for `find`, or `'all'`. */
type Rows<Entity> = Where<Entity> | 'all';

/**
 * Gives a role to the rows that `findBy(where)` selects, without loading entities: to all of them or, if a
 * constraint forbids it for one, to none. Resolves to the number of rows changed.
 * @example
 * await grantRole(users, { id: userId }, 'admin', model);
 */
export async function grantRole<Entity extends ObjectLiteral, Role extends string>(
  repository: Repository<Entity>,
  where: Rows<NoInfer<Entity>>,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  options: ColumnOption = {},
): Promise<number> {
  const rows = { where: checked(where, repository.metadata), withDeleted: where === 'all' };
  return withTable(repository, rows, options, (table) =>
    grantOrRevoke(table, 'grant', role, model),
  );
}

/**
 * Takes a role, and its former names, from the rows that match, soft-deleted ones too. Resolves to the
 * number of rows changed.
 */
export async function revokeRole<Entity extends ObjectLiteral, Role extends string>(
  repository: Repository<Entity>,
  where: Rows<NoInfer<Entity>>,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
  options: ColumnOption = {},
): Promise<number> {
  const rows = { where: checked(where, repository.metadata), withDeleted: true };
  return withTable(repository, rows, options, (table) =>
    grantOrRevoke(table, 'revoke', role, model),
  );
}

/**
 * Changes the roles of the one row that `where` selects, on behalf of an actor who must be able to assign
 * them. `change` may be outside input. Resolves to what was changed, or to `undefined` if no row matches.
 * @example
 * await changeRoles(memberships, { orgId, userId }, { set: ['pro_user'] }, model, {
 *   byRow: { orgId, userId: me.id },
 *   keep: { role: 'admin', among: { orgId } },
 * });
 */
export async function changeRoles<
  Entity extends ObjectLiteral,
  Role extends string,
  Name extends string = string,
>(
  repository: Repository<Entity>,
  where: Where<NoInfer<Entity>>,
  change: RolesChange<NoInfer<Role>, Name>,
  model: RespoModel<Role>,
  options: ChangeOptions<Where<NoInfer<Entity>>, NoInfer<Role>> = {},
): Promise<ChangedRoles | undefined> {
  return withTable(repository, { withDeleted: true }, { ...options }, (table) =>
    changeRolesIn(table, { where, change, model, options }),
  );
}

/** Counts the rows that hold each role, an unknown or a former name, stray spaces, or roles in conflict. */
export function auditRoles<Entity extends ObjectLiteral>(
  repository: Repository<Entity>,
  model: RespoModel,
  options: ColumnOption = {},
): Promise<RoleAudit> {
  return withTable(repository, { withDeleted: true }, options, (table) => audit(table, model));
}

/**
 * Rewrites former names and stray spaces, safely beside live writers. Resolves to the number of rows
 * changed.
 */
export function repairRoles<Entity extends ObjectLiteral>(
  repository: Repository<Entity>,
  model: RespoModel,
  options: RepairOptions = {},
): Promise<number> {
  return withTable(repository, { withDeleted: true }, options, (table) =>
    repair(table, model, options),
  );
}

async function withTable<Entity extends ObjectLiteral, Result>(
  { manager, metadata }: Repository<Entity>,
  rows: Pick<FindManyOptions, 'where' | 'withDeleted'>,
  { column }: ColumnOption,
  work: (table: Table) => Promise<Result>,
): Promise<Result> {
  const columns = metadata.columns.flatMap(
    ({ transformer }) => RoleColumn.behind(transformer) ?? [],
  );
  if (metadata.columns.some(({ transformer }) => declaredBy(transformer))) refuseUnguarded();
  const named = new Map(columns.map((each) => [each.column.propertyPath, each]));
  const chosen = chooseColumn(metadata.name, named, column);
  return withRunner(manager, manager.queryRunner, (runner) =>
    work(new EntityTable(runner, metadata, chosen, rows)),
  );
}
