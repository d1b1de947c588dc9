import type { CustomLookup } from '../../custom/lookup.js';
import { Lookup } from '../../lookup.js';
import type { ModelData } from '../../model-data.js';
import { lookupOf, RespoModel } from '../../model.js';
import { ANY_CUSTOM } from '../../names.js';
import { unpack, type PackedSet } from '../../sets/packed-set.js';
import { Bitmap } from '../bitmap.js';

const DESCRIPTION = 'Any role that a customer defines, with at most these permissions';

/**
 * For what explains, compares or draws a model, and never for a check: custom roles as plain ones, after the
 * policy's own. The last is `custom:*`, which grants the most that a custom role may have.
 */
export function outlineOf(lookup: Lookup): Lookup {
  const { custom, ...data } = lookup.data;
  if (!custom) return lookup;
  const own = lookup as CustomLookup;
  const roles = [...own.roleNames, ANY_CUSTOM];
  const [first, last] = [data.roles.length, roles.length - 1];
  const packed = (indexes: readonly number[]): PackedSet =>
    Bitmap.of(indexes, Math.max(roles.length, data.permissions.length)).pack();
  const extended = (
    sets: readonly PackedSet[],
    of: (role: number) => number[],
    ofAny: PackedSet,
  ): PackedSet[] => [
    ...sets,
    ...roles.slice(first, last).map((_, at) => packed(of(first + at))),
    ofAny,
  ];
  const assigns = data.assigns?.map((set, role) =>
    own.bound.assigners.has(role) ? packed([...unpack(set), last]) : set,
  );
  return new Lookup({
    ...data,
    roles,
    grants: extended(data.grants, (role) => own.grantsOf(role), custom[0]),
    ownGrants: extended(data.ownGrants, (role) => own.listedBy(role), custom[0]),
    holds: extended(data.holds, (role) => [role], packed([last])),
    includes: extended(data.includes, () => [], ''),
    descriptions: [...data.descriptions, [ANY_CUSTOM, DESCRIPTION]],
    ...(assigns && { assigns: extended(assigns, () => [], '') }),
  });
}

/** The outline of a model, as a model and as data. */
export function outlined(model: RespoModel): { model: RespoModel; data: ModelData } {
  const lookup = outlineOf(lookupOf(model));
  return { model: RespoModel.over(lookup), data: lookup.data };
}
