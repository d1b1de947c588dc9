import { Bitmap } from '../bitmap.js';
import type { LinkedPolicy } from './link-policy.js';
import type { Report } from '../report.js';

/** Reports each role that breaks a constraint by itself, but not those that only include such a role. */
export function checkConstraints(
  { roles, constraints }: LinkedPolicy,
  order: readonly number[],
  report: Report,
): void {
  if (constraints.length === 0) return;
  /** For each role, itself and the roles that include it at any depth. */
  const holders = roles.map(() => new Bitmap(roles.length));
  for (const role of order.toReversed()) {
    holders[role]!.add(role);
    for (const included of roles[role]!.includes.keys()) holders[included]!.addAll(holders[role]!);
  }

  const [once, twice] = [new Bitmap(roles.length), new Bitmap(roles.length)];
  for (const group of constraints) {
    once.clear();
    twice.clear();
    for (const member of group.keys()) {
      twice.addCommon(once, holders[member]!);
      once.addAll(holders[member]!);
    }
    if (twice.pack() === '') continue;
    roles.forEach(({ name, includes }, role) => {
      if (!twice.has(role) || [...includes.keys()].some((included) => twice.has(included))) return;
      const [a, b] = [...group].flatMap(([member, at]) => (holders[member]!.has(role) ? [at] : []));
      const message = `The role "${name.text}" holds both "${a!.text}" and "${b!.text}", which the constraint at ${report.source.place(a!.offset)} forbids. Remove an include, or change the constraint.`;
      report.error('constraint', name, message);
    });
  }
}
