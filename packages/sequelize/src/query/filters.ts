import type { RespoModel } from '@respo/core';
import { freeFilter } from '@respo/core/adapter';
import type { Utils } from 'sequelize';
import { RoleFilter } from '../column/role-filter.js';

/**
 * Selects the rows that have a role, or any of a list: directly or, unless `direct` is set, through
 * `include`.
 * @example
 * await User.findAll({ where: { roles: hasRole(['admin', 'auditor'], model) } });
 */
export function hasRole<Role extends string>(
  role: NoInfer<Role> | readonly NoInfer<Role>[],
  model: RespoModel<Role>,
  options?: { readonly direct?: boolean },
): Utils.Literal {
  return new RoleFilter(
    'hasRole',
    freeFilter(model, { role, options }),
  ) as unknown as Utils.Literal;
}

/** Selects the rows whose roles grant a permission. It goes in a `where`, as `hasRole` does. */
export function hasPermission<Permission extends string>(
  permission: NoInfer<Permission>,
  model: RespoModel<string, Permission>,
): Utils.Literal {
  const filter = new RoleFilter('hasPermission', freeFilter(model, { permission }));
  return filter as unknown as Utils.Literal;
}
