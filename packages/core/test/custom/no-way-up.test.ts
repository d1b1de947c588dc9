import { RespoError } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { naiveModel } from '../../../../test/support/random-policy';
import { sqliteTable } from '../adapter/sqlite-table';
import { naiveAssigns } from '../compiler/random-assigns';
import { customPolicy } from './random';

const [ORGS, USERS] = [2, 3];

/** One organisation as a whole policy, in which the custom roles are plain ones. Only the bound is applied apart. */
function reference(policy, rows) {
  const bound = policy.custom_roles.permissions;
  const custom = rows.map(({ id, permissions }) => ({ name: `custom:${id}`, permissions }));
  const [whole, own] = [
    naiveModel({ ...policy, roles: [...policy.roles, ...custom] }),
    naiveAssigns(policy),
  ];
  const isCustom = (name) => name.startsWith('custom:');
  const grantsOf = (name) =>
    whole.permissionsOf([name]).filter((each) => !isCustom(name) || bound.includes(each));
  const permissionsOf = (names) => [...new Set(names.flatMap(grantsOf))].sort();
  const reachOf = (names) => permissionsOf([...names, ...own.assignable(names)]);
  const defines = (names) =>
    policy.roles.some(
      ({ name, assigns }) =>
        own.rolesOf(names).includes(name) && assigns.some((each) => each.endsWith('*')),
    );
  const canAssign = (names, role) =>
    isCustom(role)
      ? defines(names) && grantsOf(role).every((each) => reachOf(names).includes(each))
      : own.assignable(names).includes(role);
  const assignsAny = (names) => defines(names) || own.assignable(names).length > 0;
  return { ...whole, permissionsOf, reachOf, defines, canAssign, assignsAny };
}

const step = fc.record({
  kind: fc.constantFrom('define', 'define', 'edit', 'delete', 'give', 'give', 'give own', 'take'),
  org: fc.nat(ORGS - 1),
  actor: fc.nat(USERS - 1),
  target: fc.nat(USERS - 1),
  isKey: fc.nat(7).map((n) => n === 3),
  pick: fc.nat(),
  picks: fc.array(fc.nat(), { maxLength: 3 }),
});

async function play(policy, firstRoles, steps, seen) {
  const model = definePolicy(policy);
  const at = (list, pick) => list[pick % list.length];
  const cells = firstRoles.map((pick, n) => [
    Math.floor(n / USERS),
    n % USERS,
    at(model.roles, pick),
  ]);
  const table = sqliteTable(cells, { model });
  let [rows, ids] = [[], 0];
  const rowsOf = (org, all = rows) => all.filter((row) => row.org === org);
  const namesOf = (org, user) => table.cells()[org * USERS + user].split(',').filter(Boolean);
  const everybody = () =>
    cells.map(([org, user]) => {
      const { permissions } = model.withCustomRoles(rowsOf(org)).access(namesOf(org, user));
      expect(permissions).to.eql(reference(policy, rowsOf(org)).permissionsOf(namesOf(org, user)));
      return permissions;
    });

  let before = everybody();
  for (const { kind, org, actor, target, isKey, pick, picks } of steps) {
    const [orgModel, naive, mine] = [
      model.withCustomRoles(rowsOf(org)),
      reference(policy, rowsOf(org)),
      namesOf(org, actor),
    ];
    const access = orgModel.access(mine).limitTo(isKey ? model.permissions : ['*']);
    // It may be the other organisation's, or deleted.
    const id = pick % (ids + 1);
    const may = (role) => naive.roles.includes(role) && naive.canAssign(mine, role);
    const permissions = picks.map((each) => at(model.permissions, each));

    const define = (newId, options) => {
      const next = (stored) => [
        ...rows.filter((row) => row.id !== newId),
        { id: newId, org, permissions: stored },
      ];
      const fits = permissions.every((each) => policy.custom_roles.permissions.includes(each));
      const granted = reference(policy, rowsOf(org, next(permissions))).permissionsOf([
        `custom:${newId}`,
      ]);
      const isWithin =
        naive.defines(mine) && granted.every((each) => naive.reachOf(mine).includes(each));
      return [
        fits && isWithin && (!options || may(`custom:${id}`)),
        () => (rows = next(access.checkCustomRole(permissions, options))),
      ];
    };
    const change = (what, isValid) => {
      const held = naive.directRoles(namesOf(org, target));
      const terms = isKey ? { by: access } : { byRow: { orgId: org, userId: actor } };
      return [
        isValid && naive.assignsAny(mine) && held.every(may),
        () =>
          table.with({ model: orgModel }).changeRoles({ orgId: org, userId: target }, what, terms),
      ];
    };
    const give = (role) => {
      const names = namesOf(org, target);
      return change(
        { add: [role] },
        names.includes(role) || (may(role) && !naive.inConflict([...names, role])),
      );
    };
    const [isAllowed, act] = {
      define: () => define(ids++),
      edit: () => define(id, { replaces: id }),
      delete: () => [
        may(`custom:${id}`),
        () => access.canAssign(`custom:${id}`) && (rows = rows.filter((row) => row.id !== id)),
      ],
      give: () => give(`custom:${id}`),
      'give own': () => give(at(model.roles, pick)),
      take: () => change({ remove: namesOf(org, target).slice(-1) }, true),
    }[kind]();

    const isDone = await (async () => Boolean(await act()))().catch((error) => {
      if (error instanceof RespoError && error.status) return false;
      throw error;
    });
    expect(isDone, kind).to.equal(isAllowed && !isKey);
    seen[`${kind} ${isDone}`] = (seen[`${kind} ${isDone}`] ?? 0) + 1;

    const after = everybody();
    for (const [n, [home]] of cells.entries()) {
      if (home !== org) expect(after[n]).to.eql(before[n]);
      const gained = after[n].filter((each) => !before[n].includes(each));
      expect(naive.reachOf(mine)).to.include.members(gained);
      if (kind !== 'give own') expect(policy.custom_roles.permissions).to.include.members(gained);
    }
    before = after;
  }
  table.database.close();
}

describe('histories of custom roles', () => {
  it('give nobody a way up, and nothing of another organisation', async () => {
    const seen = {};
    const firstRoles = fc.array(fc.nat(), { minLength: ORGS * USERS, maxLength: ORGS * USERS });
    const steps = fc.array(step, { minLength: 30, maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(customPolicy, firstRoles, steps, (...all) => play(...all, seen)),
      { seed: Number(process.env.RESPO_SEED ?? 1), numRuns: Number(process.env.RESPO_RUNS ?? 40) },
    );
    // Each kind of step was both allowed and refused.
    expect(Object.values(seen).filter((count) => count >= 5)).to.have.length(12);
  });
});
