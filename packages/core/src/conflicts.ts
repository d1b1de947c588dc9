import type { Lookup } from './lookup.js';

/** For any role, finds two roles of one exclusive group: the first through that role, and the second through `others`. */
export function conflictsWith(
  lookup: Lookup,
  others: readonly number[],
): (role: number) => [string, string] | undefined {
  const { exclusive, roles } = lookup.data;
  const held = new Set(exclusive.length > 0 ? others.flatMap((role) => lookup.heldBy(role)) : []);
  const rivals = new Map<number, number>();
  for (const group of exclusive) {
    const [first, second] = group.filter((member) => held.has(member));
    for (const member of first === undefined ? [] : group) {
      const rival = member === first ? second : first;
      if (rival !== undefined && !rivals.has(member)) rivals.set(member, rival);
    }
  }
  // The compiler lets no role hold two of one group, so none is in conflict with itself.
  return (role) => {
    const mine = rivals.size > 0 ? lookup.heldBy(role).find((each) => rivals.has(each)) : undefined;
    return mine === undefined ? undefined : [roles[mine]!, roles[rivals.get(mine)!]!];
  };
}

/** Whether roles break a constraint together. */
export function hasConflict(lookup: Lookup, roles: readonly number[]): boolean {
  return roles.some(conflictsWith(lookup, roles));
}
