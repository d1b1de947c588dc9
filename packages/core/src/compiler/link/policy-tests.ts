import { lookupOf, type RespoModel } from '../../model.js';
import { explain } from '../review/explain.js';
import type { LinkedPolicy } from './link-policy.js';
import type { Span } from '../bitmap.js';
import type { Report } from '../report.js';

/** Runs the tests that a policy holds. */
export function runPolicyTests(policy: LinkedPolicy, model: RespoModel, report: Report): void {
  const lookup = lookupOf(model);
  const damaged = [...policy.roles.keys()].filter((role) => !policy.roles[role]!.whole);
  for (const { roles, can, cannot } of policy.tests) {
    const names = roles.map((role) => model.roles[role]!);
    const subject = `Test failed: the roles [${names.join(', ')}]`;
    /** The first permission of a span for which the answer is `granted`. */
    const find = ({ start, end }: Span, granted: boolean): string | undefined => {
      for (let index = start; index < end; index++) {
        if (roles.some((role) => lookup.grants(role, index)) === granted)
          return model.permissions[index];
      }
      return undefined;
    };

    for (const [span, at] of cannot) {
      const permission = find(span, true);
      if (!permission) continue;
      const chain = explain(model, names, permission).path.join(' -> ');
      report.error('test-failed', at, `${subject} grant "${permission}", through ${chain}.`);
    }
    // A permission that another error has cost is not a second error.
    if (roles.some((role) => damaged.some((other) => lookup.holds(role, other)))) continue;
    for (const [span, at] of can) {
      const permission = find(span, false);
      if (!permission) continue;
      const message = `${subject} do not grant "${permission}". Grant it, or correct the test.`;
      report.error('test-failed', at, message);
    }
  }
}
