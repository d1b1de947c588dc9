import { RespoError, type RespoClient, type RespoModel } from '@respo/core';
import { permissionCondition, roleCondition, type Dialect, type Sql } from '@respo/core/adapter';
import { FindOperator, type ValueTransformer } from 'typeorm';
import { RoleColumn } from '../column/role-column.js';

/**
 * A raw operator. TypeORM shows it the column's transformer just before it asks for the SQL, which is
 * how it learns the database, and that the column is a roles column at all.
 */
class RoleFilter extends FindOperator<RespoClient> {
  #dialect: Dialect | undefined;

  constructor(
    private readonly name: string,
    condition: Sql,
  ) {
    super('raw', [] as never, false, true, (column) =>
      condition(this.#dialect ?? this.#misused(), column),
    );
  }

  /** Inside `In`, TypeORM sends the operator as a value, and pg calls this. */
  toPostgres(): never {
    return this.#misused();
  }

  /** The same, for the MySQL drivers. */
  toSqlString(): never {
    return this.#misused();
  }

  #misused(): never {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `${this.name} works only in a where, as the value of a roles column: by itself, or in Not, And or Or.`,
    );
  }

  override transformValue(transformer: ValueTransformer | ValueTransformer[]): void {
    this.#dialect = transformer instanceof RoleColumn ? transformer.dialect : undefined;
    // A column with no transformer never gets here, and must not profit from an earlier query.
    queueMicrotask(() => (this.#dialect = undefined));
  }
}

/**
 * Selects the rows whose client answers `true` to `hasRole`, for a role or for any of a list:
 * `where: { roles: HasRole(['admin', 'editor'], model) }`.
 */
export function HasRole<Role extends string>(
  role: NoInfer<Role> | readonly NoInfer<Role>[],
  model: RespoModel<Role>,
  options?: { readonly direct?: boolean },
): FindOperator<RespoClient> {
  return new RoleFilter('HasRole', roleCondition(role, model, options));
}

/** Selects the rows whose client answers `true` to `hasPermission`. */
export function HasPermission<Permission extends string>(
  permission: NoInfer<Permission>,
  model: RespoModel<string, Permission>,
): FindOperator<RespoClient> {
  return new RoleFilter('HasPermission', permissionCondition(permission, model));
}
