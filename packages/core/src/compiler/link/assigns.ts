import { lookupOf, type RespoModel } from '../../model.js';
import { unpack, type PackedSet } from '../../sets/packed-set.js';
import { Bitmap } from '../bitmap.js';
import { LIMITS } from '../limits.js';
import type { Report } from '../report.js';
import type { LinkedPolicy } from './link-policy.js';

/** For each role, the roles that it assigns, through its includes too. Nothing if the policy has no `assigns`. */
export function resolveAssigns(
  { roles, roleTable }: LinkedPolicy,
  order: readonly number[],
): Bitmap[] | undefined {
  if (!roles.some(({ assigns }) => assigns)) return undefined;
  const sets = roles.map(() => new Bitmap(roleTable.assignable.length));
  for (const role of order) {
    for (const span of roles[role]!.assigns?.keys() ?? []) sets[role]!.addSpan(span);
    for (const included of roles[role]!.includes.keys()) sets[role]!.addAll(sets[included]!);
  }
  return sets;
}

/**
 * Warns where a role can assign one that includes or assigns a role outside its own list: a holder can
 * then reach that role too. Each is told where it is listed, and not again for the roles that inherit it.
 */
export function warnOfWaysUp(
  { roles, roleTable }: LinkedPolicy,
  order: readonly number[],
  assigns: readonly Bitmap[],
  model: RespoModel,
  report: Report,
): void {
  // What each role brings: those that it assigns, and those that it includes at any depth.
  const brings = roleTable.assignable.map((_, __, all) => new Bitmap(all.length));
  for (const role of order) {
    brings[role]!.addAll(assigns[role]!);
    for (const included of roles[role]!.includes.keys()) {
      brings[role]!.add(included);
      brings[role]!.addAll(brings[included]!);
    }
  }
  const { data } = lookupOf(model);
  let count = 0;
  for (const [role, { name, assigns: listed }] of roles.entries()) {
    const allowed = assigns[role]!;
    const outside = (set: PackedSet): string[] =>
      unpack(set)
        .filter((other) => !allowed.has(other))
        .map((other) => roleTable.assignable[other]!);
    for (const [{ start: given }, at] of listed ?? []) {
      if (allowed.hasAll(brings[given]!)) continue;
      if (++count > LIMITS.diagnostics) return;
      const found = {
        includes: outside(data.holds[given]!),
        assigns: outside(assigns[given]!.pack()),
      };
      const ways = Object.entries(found).flatMap(([verb, names]) =>
        names.length > 0 ? [`${verb} ${listOf(names)}`] : [],
      );
      const all = found.includes.concat(found.assigns);
      const them = all.some((other) => other !== all[0]) ? 'those' : 'that';
      const message = `The role "${name.text}" can assign "${at.text}", which ${ways.join(', and ')}. That is a way up, since "${name.text}" cannot assign ${them} itself. Remove "${at.text}" here or, if it is meant, list ${them} too.`;
      report.warn('way-up', at, message);
    }
  }
}

function listOf(names: readonly string[]): string {
  const shown = names.slice(0, 5).map((name) => `"${name}"`);
  const last = names.length > 5 ? `${names.length - 5} more` : shown.pop()!;
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : last;
}
