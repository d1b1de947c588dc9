import { RespoError, type RespoClient, type RespoModel } from '@respo/core';
import { indexName, freeFilter, postgresNames, withoutRole, withRole } from '@respo/core/adapter';
import { getTableName, type AnyColumn, type SQL } from 'drizzle-orm';
import type { IndexBuilder } from 'drizzle-orm/pg-core';
import { declarationOf, findDeclaration, tableOf } from '../column/declaration.js';
import { about, conditionOn } from './template.js';

/** A column that was declared with `respoColumn`. */
export type RolesColumn = AnyColumn<{ data: RespoClient }>;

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
  return conditionOn(
    column,
    declarationOf(column, 'hasRole').dialect,
    freeFilter(model, { role, options }),
  );
}

/** True for the rows whose roles grant a permission. */
export function hasPermission<Permission extends string>(
  column: RolesColumn,
  permission: NoInfer<Permission>,
  model: RespoModel<string, Permission>,
): SQL<boolean> {
  return conditionOn(
    column,
    declarationOf(column, 'hasPermission').dialect,
    freeFilter(model, { permission }),
  );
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
  const declared = declarationOf(column, 'addRole');
  return about(column, declared.dialect, withRole(role, model, declared.check.model));
}

/** What the row holds by now, without this role and its former names. */
export function removeRole<Role extends string>(
  column: RolesColumn,
  role: NoInfer<Role>,
  model: RespoModel<Role>,
): SQL {
  return about(column, declarationOf(column, 'removeRole').dialect, withoutRole(role, model));
}

/**
 * The index for `hasRole` and `hasPermission`, on Postgres.
 * @example
 * pgTable('users', { roles: respoColumn({ model }) }, (table) => [respoIndex(table.roles)]);
 */
export function respoIndex(column: AnyColumn, name?: string): IndexBuilder {
  const declaration = findDeclaration(column);
  if (!declaration?.ginIndex) {
    throw new RespoError('ERR_RESPO_USAGE', 'respoIndex takes a roles column of a Postgres table.');
  }
  return declaration.ginIndex(
    name ?? indexName(`${getTableName(tableOf(column))}_${column.name}`, '_respo'),
    about(column, 'postgres', (_, cell) => `(${postgresNames(cell)})`),
  ) as IndexBuilder;
}
