import { RespoError, type RespoModel } from '@respo/core';
import { permissionCondition, roleCondition, type Sql } from '@respo/core/adapter';
import { Utils } from 'sequelize';

/**
 * A condition that only `renderFilters` can turn into SQL. Anywhere else Sequelize asks for its string.
 * @internal
 */
export class RoleFilter extends Utils.SequelizeMethod {
  // Public fields: Sequelize drops an object with no keys from a list of conditions, without a word.
  constructor(
    readonly name: string,
    readonly sql: Sql,
  ) {
    super();
  }

  override toString(): never {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `${this.name} works only in a where, as the value of a roles attribute: by itself, or under ` +
        'Op.not, Op.and or Op.or, beside no empty condition.',
    );
  }
}

/**
 * Selects the rows whose client answers `true` to `hasRole`, for a role or for any of a list:
 * `where: { roles: hasRole(['admin', 'editor'], model) }`.
 */
export function hasRole<Role extends string>(
  role: NoInfer<Role> | readonly NoInfer<Role>[],
  model: RespoModel<Role>,
  options?: { readonly direct?: boolean },
): Utils.Literal {
  return new RoleFilter('hasRole', roleCondition(role, model, options)) as unknown as Utils.Literal;
}

/** Selects the rows whose client answers `true` to `hasPermission`. */
export function hasPermission<Permission extends string>(
  permission: NoInfer<Permission>,
  model: RespoModel<string, Permission>,
): Utils.Literal {
  const filter = new RoleFilter('hasPermission', permissionCondition(permission, model));
  return filter as unknown as Utils.Literal;
}
