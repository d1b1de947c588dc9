import type { Diagnostic } from '../errors.js';
import type { RespoModel } from '../model.js';
import { resolveAssigns, warnOfWaysUp } from './link/assigns.js';
import { buildModel } from './link/build-model.js';
import { checkConstraints } from './link/constraints.js';
import { warnOfCutPrinciples } from './link/custom-roles.js';
import { orderRoles } from './link/hierarchy.js';
import { linkPolicy } from './link/link-policy.js';
import { runPolicyTests } from './link/policy-tests.js';
import { readPolicy } from './link/read-policy.js';
import type { Report } from './report.js';
import type { Node } from './tree.js';

/** Every step runs on what the steps before it could save, so that one run finds every problem. */
export function compileTree(
  root: Node,
  report: Report,
  onWarning?: (warning: Diagnostic) => void,
): RespoModel {
  const policy = linkPolicy(readPolicy(root, report), report);
  const order = orderRoles(policy.roles, report);
  checkConstraints(policy, order, report);
  const assigns = resolveAssigns(policy, order);
  const model = buildModel(policy, order, assigns, report);
  // An error may have cost a list one of its roles.
  if (assigns && report.errors === 0) warnOfWaysUp(policy, order, assigns, model, report);
  if (report.errors === 0) warnOfCutPrinciples(policy, model, report);
  runPolicyTests(policy, assigns, model, report);
  for (const warning of report.finish()) onWarning?.(warning);
  return model;
}
