import { RespoError, type RespoClient, type RespoModel } from '@respo/core';
import {
  indexName,
  permissionCondition,
  postgresNames,
  roleCondition,
  withoutRole,
  withRole,
  type Sql,
} from '@respo/core/adapter';
import { getTableColumns, getTableName, type AnyColumn, type Column, type SQL } from 'drizzle-orm';
import type { IndexBuilder } from 'drizzle-orm/pg-core';
import { declarationOf, findDeclaration, tableOf } from '../column/declaration.js';
import { about } from './template.js';

/** A column that was declared with `respoColumn`. */
export type RolesColumn = AnyColumn<{ data: RespoClient }>;

function on(column: Column, caller: string, expression: Sql): SQL {
  return about(column, declarationOf(column, caller).dialect, expression);
}

/** If a condition is selected, some drivers give `0` or `'0'` for false. */
const isTrue = (value: unknown): boolean => Number(value) === 1;

/**
 * True for the rows that have a role, or any of a list: directly or, unless `direct` is set, through
 * `include`.
 * @example
 * await db.select().from(users).where(hasRole(users.roles, ['admin', 'auditor'], model));
 */
export function hasRole<Role extends string>(
  column: RolesColumn,
  role: NoInfer<Role> | readonly NoInfer<Role>[],
  model: RespoModel<Role>,
  options?: { readonly direct?: boolean },
): SQL<boolean> {
  return on(column, 'hasRole', roleCondition(role, model, options)).mapWith(isTrue);
}

/** True for the rows whose roles grant a permission. */
export function hasPermission<Permission extends string>(
  column: RolesColumn,
  permission: NoInfer<Permission>,
  model: RespoModel<string, Permission>,
): SQL<boolean> {
  return on(column, 'hasPermission', permissionCondition(permission, model)).mapWith(isTrue);
}

/**
 * What the row holds by now, and this role. If a constraint forbids that for a row, the statement fails
 * with the driver's error, and changes none.
 * @example
 * await db.update(users).set({ roles: addRole(users.roles, 'admin', model) }).where(eq(users.id, userId));
 */
export function addRole<Role extends string>(
  column: RolesColumn,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
): SQL {
  return on(column, 'addRole', withRole(role, model, declarationOf(column, 'addRole').model));
}

/** What the row holds by now, without this role and its former names. */
export function removeRole<Role extends string>(
  column: RolesColumn,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
): SQL {
  return on(column, 'removeRole', withoutRole(role, model));
}

/**
 * The index for `hasRole` and `hasPermission`, on Postgres.
 * @example
 * pgTable('users', { roles: respoColumn({ model }) }, (table) => [respoIndex(table.roles)]);
 */
export function respoIndex(column: AnyColumn, name?: string): IndexBuilder {
  const table = tableOf(column);
  // The callback of a table gets copies of its columns, which cannot read a value.
  const original = Object.values(getTableColumns(table)).find((each) => each.name === column.name);
  const declaration = findDeclaration(original);
  if (!declaration?.ginIndex) {
    throw new RespoError('ERR_RESPO_USAGE', 'respoIndex takes a roles column of a Postgres table.');
  }
  return declaration.ginIndex(
    name ?? indexName(`${getTableName(table)}_${column.name}`, '_respo'),
    about(column, 'postgres', (_, cell) => `(${postgresNames(cell)})`),
  ) as IndexBuilder;
}
