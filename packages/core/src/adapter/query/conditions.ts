import { RespoError } from '../../errors.js';
import type { Lookup } from '../../lookup.js';
import { lookupOf, type RespoModel } from '../../model.js';
import { holdsAny, type Sql } from './sql.js';

/** SQL that is true for just the cells whose client answers `true` to `hasRole`, for a role or for any of a list. */
export function roleCondition(
  roles: string | readonly string[],
  model: RespoModel,
  options?: { readonly direct?: boolean },
): Sql {
  const lookup = lookupOf(model);
  const names: readonly unknown[] = Array.isArray(roles) ? roles : [roles];
  const wanted = Array.from(names, (role) => lookup.role(role));
  if (wanted.length === 0) {
    // Its negation would be every row, of an update or a delete too.
    throw new RespoError('ERR_RESPO_USAGE', 'A filter needs at least one role; the list is empty.');
  }
  const counts = (held: number): boolean =>
    wanted.some((role) => (options?.direct ? held === role : lookup.holds(held, role)));
  return holdsAny(namesOf(lookup, counts));
}

/** SQL that is true for just the cells whose client answers `true` to `hasPermission`. */
export function permissionCondition(permission: string, model: RespoModel): Sql {
  const lookup = lookupOf(model);
  const index = lookup.permission(permission);
  return holdsAny(namesOf(lookup, (held) => lookup.grants(held, index)));
}

/** Every name, of today or a former one, that stands for one of these roles. */
export function namesOf(lookup: Lookup, counts: (role: number) => boolean): string[] {
  const { roles, formerNames } = lookup.data;
  return [
    ...roles.filter((_, role) => counts(role)),
    ...formerNames.filter(([, role]) => counts(role)).map(([name]) => name),
  ];
}
