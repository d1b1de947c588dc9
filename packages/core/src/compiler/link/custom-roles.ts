import type { CustomLookup } from '../../custom/lookup.js';
import { lookupOf, type RespoModel } from '../../model.js';
import { CUSTOM_PREFIX } from '../../names.js';
import type { Report } from '../report.js';
import type { LinkedPolicy } from './link-policy.js';
import type { WrittenPolicy } from './read-policy.js';

/** Reports each declared name that could be taken for a custom role's. */
export function checkReservedNames(
  { permissions = [], roles = [] }: WrittenPolicy,
  report: Report,
): void {
  const names = [...permissions, ...roles].map(({ name }) => name);
  for (const name of names.concat(roles.flatMap(({ formerNames }) => formerNames))) {
    if (!name?.text.startsWith(CUSTOM_PREFIX)) continue;
    const message = `In a policy with "custom_roles", a name that starts with "${CUSTOM_PREFIX}" is a custom role's. Rename this one, and repair the rows that hold it before you add that section.`;
    report.error('bad-name', name, message);
  }
}

/** Warns where a principle would bring a custom role more than it may have, which it then does not get. */
export function warnOfCutPrinciples(
  { custom }: LinkedPolicy,
  model: RespoModel,
  report: Report,
): void {
  const lookup = lookupOf(model) as CustomLookup;
  for (const [{ start, end }, at] of custom ?? []) {
    for (let index = start; index < end; index++) {
      const cut = lookup.impliedBy(index).find((each) => !lookup.bound.permissions.has(each));
      if (cut === undefined) continue;
      const [when, then] = [model.permissions[index], model.permissions[cut]];
      const message = `A principle gives "${then}" to whoever has "${when}", but not through a custom role, since "custom_roles" does not list it. List it if that is meant.`;
      report.warn('custom-principle', at, message);
      break;
    }
  }
}
