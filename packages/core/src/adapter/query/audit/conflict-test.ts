import type { Lookup } from '../../../lookup.js';

/** The answers for pairs of roles are forgotten when there are this many. */
const MOST_PAIRS = 100_000;

/** Whether roles break a constraint together, quickly enough to be asked of every row of a table. */
export function conflictTest(lookup: Lookup): (roles: readonly number[]) => boolean {
  const members = lookup.data.exclusive.flat();
  const constrained: boolean[] = [];
  const isConstrained = (role: number): boolean => {
    constrained[role] ??= members.some((member) => lookup.holds(role, member));
    return constrained[role];
  };

  const pairs = new Map<number, boolean>();
  const clash = (role: number, other: number): boolean => {
    const pair = role * lookup.data.roles.length + other;
    if (pairs.size > MOST_PAIRS) pairs.clear();
    if (!pairs.has(pair)) pairs.set(pair, lookup.conflict(role, [other]) !== undefined);
    return pairs.get(pair)!;
  };

  return (roles) =>
    roles.some(
      (role) =>
        isConstrained(role) &&
        roles.some((other) => other > role && isConstrained(other) && clash(role, other)),
    );
}
