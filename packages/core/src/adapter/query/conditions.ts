import { RespoError } from '../../errors.js';
import type { Lookup } from '../../lookup.js';
import { lookupOf, type RespoModel } from '../../model.js';

/** Up to so many roles, asking for each is quicker than listing all that another holds. */
const FEW = 20;

/** The stored names that give a role, or any of a list: directly or, unless `direct` is set, through `include`. */
export function namesWithRole(roles: unknown, model: RespoModel, direct?: boolean): string[] {
  const lookup = lookupOf(model);
  const wanted = Array.from(Array.isArray(roles) ? roles : [roles], (role) => lookup.role(role));
  if (wanted.length === 0) {
    // Its negation would be every row, of an update or a delete too.
    throw new RespoError('ERR_RESPO_USAGE', 'A filter needs at least one role; the list is empty.');
  }
  const all = new Set(wanted);
  if (direct) return namesOf(lookup, (held) => all.has(held));
  return namesOf(lookup, (held) =>
    wanted.length <= FEW
      ? wanted.some((role) => lookup.holds(held, role))
      : lookup.heldBy(held).some((role) => all.has(role)),
  );
}

/** The stored names that go when a role is revoked. A former name will do for it, and any custom one. */
export function namesToRevoke(name: string, model: RespoModel): string[] {
  const lookup = lookupOf(model);
  // A misspelt revocation must not pass for a finished one.
  return lookup.isCustom(name) ? [name] : namesWithRole([lookup.current(name)], model, true);
}

/** The stored names that grant a permission. */
export function namesWithPermission(permission: string, model: RespoModel): string[] {
  const lookup = lookupOf(model);
  const index = lookup.permission(permission);
  return namesOf(lookup, (held) => lookup.grants(held, index));
}

/** Every name, of today or a former one, that stands for one of these roles. */
export function namesOf(lookup: Lookup, counts: (role: number) => boolean): string[] {
  return [
    ...lookup.roleNames.filter((_, role) => counts(role)),
    ...lookup.data.formerNames.filter(([, role]) => counts(role)).map(([name]) => name),
  ];
}
