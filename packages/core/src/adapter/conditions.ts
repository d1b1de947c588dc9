import type { Lookup } from '../lookup.js';
import { lookupOf, type RespoModel } from '../model.js';
import { holdsAny, type Sql } from './sql.js';

/** SQL that is true for just the cells whose client answers `true` to `hasRole`. */
export function roleCondition(
  role: string,
  model: RespoModel,
  options?: { readonly direct?: boolean },
): Sql {
  const lookup = lookupOf(model);
  const index = lookup.role(role);
  return holdsRole(lookup, (held) =>
    options?.direct ? held === index : lookup.holds(held, index),
  );
}

/** SQL that is true for just the cells whose client answers `true` to `hasPermission`. */
export function permissionCondition(permission: string, model: RespoModel): Sql {
  const lookup = lookupOf(model);
  const index = lookup.permission(permission);
  return holdsRole(lookup, (held) => lookup.grants(held, index));
}

function holdsRole(lookup: Lookup, counts: (role: number) => boolean): Sql {
  const { roles, formerNames } = lookup.data;
  return holdsAny([
    ...roles.filter((_, role) => counts(role)),
    ...formerNames.filter(([, role]) => counts(role)).map(([name]) => name),
  ]);
}
