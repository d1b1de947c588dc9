import { lookupOf, type RespoModel } from '../../model.js';
import { explain } from '../review/explain.js';
import type { LinkedPolicy } from './link-policy.js';
import type { Bitmap, Span } from '../bitmap.js';
import type { Report } from '../report.js';
import type { Text } from '../tree.js';

/** Runs the tests that a policy holds. */
export function runPolicyTests(
  policy: LinkedPolicy,
  assigned: readonly Bitmap[] | undefined,
  model: RespoModel,
  report: Report,
): void {
  const { assignable } = policy.roleTable;
  const lookup = lookupOf(model);
  const damaged = [...policy.roles.keys()].filter((role) => !policy.roles[role]!.whole);
  for (const { roles, can, cannot, canAssign, cannotAssign } of policy.tests) {
    const names = roles.map((role) => model.roles[role]!);
    const grants = (index: number): boolean => roles.some((role) => lookup.grants(role, index));
    const assigns = (index: number): boolean => roles.some((role) => assigned?.[role]!.has(index));
    /** Reports, for each entry of a list, the first index that it covers and that `isWrong`. */
    const check = (
      list: ReadonlyMap<Span, Text>,
      isWrong: (index: number) => boolean,
      fault: (index: number) => string,
    ): void => {
      for (const [{ start, end }, at] of list) {
        let index = start;
        while (index < end && !isWrong(index)) index++;
        if (index === end) continue;
        report.error(
          'test-failed',
          at,
          `Test failed: the roles [${names.join(', ')}] ${fault(index)}`,
        );
      }
    };

    check(cannot, grants, (index) => {
      const permission = model.permissions[index]!;
      return `grant "${permission}", through ${explain(model, names, permission).path.join(' -> ')}.`;
    });
    check(cannotAssign, assigns, (index) => {
      const lister = policy.roles.find(
        ({ assigns: listed }, other) =>
          roles.some((role) => lookup.holds(role, other)) &&
          [...(listed?.keys() ?? [])].some(({ start, end }) => start <= index && index < end),
      );
      return `can assign "${assignable[index]}", by the "assigns" of "${lister!.name.text}".`;
    });
    // What another error has cost is not a second error.
    if (roles.some((role) => damaged.some((other) => lookup.holds(role, other)))) continue;
    check(
      can,
      (index) => !grants(index),
      (index) => `do not grant "${model.permissions[index]}". Grant it, or correct the test.`,
    );
    check(
      canAssign,
      (index) => !assigns(index),
      (index) =>
        `cannot assign "${assignable[index]}". List it under "assigns", or correct the test.`,
    );
  }
}
