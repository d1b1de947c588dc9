import type { LinkedRole } from './link-policy.js';
import type { Report } from '../report.js';

/**
 * The roles' indexes, each after all that it includes. An include that closes a cycle is reported and
 * taken out. No recursion: a chain may be 10,000 roles long.
 */
export function orderRoles(roles: readonly LinkedRole[], report: Report): number[] {
  const order: number[] = [];
  const done = new Set<number>();
  /** The open roles, each included by the one before it, and where each stands among them. */
  const path: { role: number; rest: Iterator<number, undefined> }[] = [];
  const depths = new Map<number, number>();
  const inReportedCycle = new Set<number>();
  const open = (role: number): void => {
    depths.set(role, path.length);
    path.push({ role, rest: roles[role]!.includes.keys() });
  };

  // In the order of the file, so that a cycle is told from its first role and blamed on its last.
  const starts = [...roles.keys()].sort((a, b) => roles[a]!.name.offset - roles[b]!.name.offset);
  for (const start of starts) {
    if (!done.has(start)) open(start);
    while (path.length > 0) {
      const { role, rest } = path.at(-1)!;
      const next = rest.next().value;
      if (next === undefined) {
        path.pop();
        done.add(role);
        order.push(role);
      } else if (done.has(next)) {
        continue;
      } else if (!depths.has(next)) {
        open(next);
      } else {
        // One wrong include can close many cycles, which all pass through it.
        const cycle = path.slice(depths.get(next)).map((step) => step.role);
        if (cycle.length === 1 || !cycle.some((member) => inReportedCycle.has(member))) {
          if (cycle.length > 1) cycle.forEach((member) => inReportedCycle.add(member));
          const names = [...cycle, next].map((member) => roles[member]!.name.text);
          const message = `Roles include each other in a cycle: ${names.join(' -> ')}. Remove one of these includes.`;
          report.error('cycle', roles[role]!.includes.get(next)!, message);
        }
        roles[role]!.includes.delete(next);
        roles[role]!.whole = false;
      }
    }
  }
  return order;
}
