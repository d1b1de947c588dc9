// Who may assign what, and what `changeRoles` does, worked out slowly and with none of the library's code.
import { expect } from 'chai';
import fc from 'fast-check';
import { naiveModel, randomPolicy } from './random-policy';

/** Random policies in which roles have `assigns`. */
export const assigningPolicy = randomPolicy.chain((policy) => {
  const names = policy.roles.map(({ name }) => name);
  const list = fc.oneof(fc.subarray(names), fc.subarray(names), fc.constantFrom(['*'], undefined));
  return fc.tuple(...names.map(() => list)).map((lists) => ({
    ...policy,
    roles: policy.roles.map((role, at) => (lists[at] ? { ...role, assigns: lists[at] } : role)),
  }));
});

/** The roles that somebody with these stored names can assign. */
export function naiveAssignable(policy, stored) {
  const { roles, rolesOf } = naiveModel(policy);
  const listed = policy.roles
    .filter(({ name }) => rolesOf(stored).includes(name))
    .flatMap(({ assigns = [] }) => assigns);
  return roles.filter((role) => listed.includes(role) || listed.includes('*'));
}

/**
 * A policy, the rows of two organisations, and calls in the first. `rows[n]` has the names of user `n + 1`,
 * and there is one user more than there are rows.
 */
export const changeHistory = assigningPolicy.chain((policy) => {
  const { roles, formerNames } = naiveModel(policy);
  const role = fc.constantFrom(...roles);
  const other = fc.constantFrom('ghost', 'Ghost 2', ...formerNames);
  const name = fc.oneof({ arbitrary: role, weight: 7 }, other);
  const names = (maxLength) => fc.array(name, { maxLength });
  const cell = fc.uniqueArray(fc.oneof(role, role, other), { maxLength: 3 });
  const user = fc.oneof({ arbitrary: fc.integer({ min: 1, max: 3 }), weight: 9 }, fc.constant(4));
  const call = fc.record(
    {
      user,
      change: fc.oneof(
        fc.record({ set: names(3) }),
        fc.record({ add: names(2), remove: names(2) }, { requiredKeys: [] }),
      ),
      actor: fc.oneof(
        fc.constant({}),
        fc.record({ byRow: user }),
        fc.record(
          { by: fc.option(cell, { nil: undefined }), byRow: user },
          { requiredKeys: ['by'] },
        ),
      ),
      keep: role,
    },
    { requiredKeys: ['user', 'change', 'actor'] },
  );
  return fc.record({
    policy: fc.constant(policy),
    rows: fc.tuple(cell, cell, cell),
    elsewhere: fc.constant([roles, roles, roles, roles]),
    calls: fc.array(call, { minLength: 8, maxLength: 8 }),
  });
});

/** What a call gives, or the code of its refusal. It changes `rows`. */
export function naiveChange(policy, rows, { user, change, actor, keep }) {
  const { roles, directRoles, rolesOf } = naiveModel(policy);
  const today = (name) => directRoles([name])[0] ?? name;
  const isJudged = Object.keys(actor).length > 0;
  const allowed = naiveAssignable(policy, [...(actor.by ?? []), ...(rows[actor.byRow - 1] ?? [])]);
  if (isJudged && allowed.length === 0) return 'NOT_ALLOWED';
  const before = rows[user - 1];
  if (!before) return undefined;

  const held = [...new Set(before.map(today))];
  const [wanted, unwanted] = [change.set ?? change.add ?? [], (change.remove ?? []).map(today)];
  if (unwanted.some((name) => !roles.includes(name) && !held.includes(name))) return 'UNKNOWN_ROLE';
  for (const name of wanted) {
    if (!roles.includes(name) && !held.includes(today(name))) return 'UNKNOWN_ROLE';
    if (unwanted.includes(today(name))) return 'INVALID_VALUE';
  }

  const goes = (name) =>
    change.set
      ? roles.includes(name) && !wanted.map(today).includes(name)
      : unwanted.includes(name);
  const added = [...new Set(wanted.filter((name) => !held.includes(today(name))))];
  const after = [...before.filter((name) => !goes(today(name))), ...added];
  if (isJudged && directRoles([...before, ...after]).some((role) => !allowed.includes(role)))
    return 'NOT_ALLOWED';
  const clashes = (role) =>
    policy.constraints.some(
      ({ exclusive }) =>
        rolesOf([role]).some((each) => exclusive.includes(each)) &&
        rolesOf(after).filter((each) => exclusive.includes(each)).length > 1,
    );
  if (added.some(clashes)) return 'CONSTRAINT';
  const hasHolder = (all) => all.some((names) => rolesOf(names).includes(keep));
  if (hasHolder(rows) && !hasHolder(rows.with(user - 1, after))) return 'LAST_HOLDER';

  rows[user - 1] = after;
  return { before, after, added, removed: held.filter(goes) };
}

/**
 * Makes a history's calls through `change(where, change, options)` and holds each to the reference.
 * Resolves to the cells that the table must have, and counts each kind of outcome in `seen`.
 */
export async function replay({ policy, rows, elsewhere, calls }, change, seen) {
  const now = [...rows];
  for (const call of calls) {
    const { byRow, ...options } = call.actor;
    if (byRow) options.byRow = { orgId: 1, userId: byRow };
    if (call.keep) options.keep = { role: call.keep, among: { orgId: 1 } };
    const outcome = await change({ orgId: 1, userId: call.user }, call.change, options).catch(
      (error) => error.code?.replace('ERR_RESPO_', '') ?? Promise.reject(error),
    );
    expect(outcome, JSON.stringify(call)).to.eql(naiveChange(policy, now, call));
    seen.add(typeof outcome === 'object' ? 'changed' : outcome);
  }
  return [...now, ...elsewhere].map(String);
}
