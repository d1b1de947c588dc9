import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { mount, SERVICE_PERMISSIONS, WRITES } from './support/mounted';
import { cleanUp, createStore, KINDS, PASSWORD } from './support/stores';

const ROLES = ['r0', 'r1', 'r2', 'r3', 'r4', 'r5'];
const PERMISSIONS = [...SERVICE_PERMISSIONS, 'bill.pay'];
const some = (names, maxLength) => fc.uniqueArray(fc.constantFrom(...names), { maxLength });

/** A role includes only earlier ones. Half of them add no permission. */
const roleOf = (name, index, withAssigns) =>
  fc.record({
    name: fc.constant(name),
    include: index === 0 ? fc.constant([]) : some(ROLES.slice(0, index), 1),
    permissions: fc.oneof(
      fc.constant([]),
      fc.constant([]),
      fc.constant(['user.write', 'user.grant']),
      some([...PERMISSIONS, 'user.*', 'account.*', '*'], 3),
    ),
    ...(withAssigns && {
      assigns: fc.oneof({ weight: 7, arbitrary: some(ROLES, 4) }, fc.constant(['*'])),
    }),
  });
const account = fc.constantFrom(1, 1, 2);
const index = fc.nat(99);
const fields = {
  roles: some(ROLES, 2),
  account_id: account,
  active: fc.boolean(),
  password: fc.constant(PASSWORD),
};
const request = fc.record({
  by: index,
  on: index,
  role: fc.constantFrom(...ROLES),
  change: fc
    .tuple(fc.record(fields), fc.subarray(Object.keys(fields), { minLength: 1, maxLength: 2 }))
    .map(([all, keys]) => Object.fromEntries(keys.map((key) => [key, all[key]]))),
  route: fc.constantFrom(
    'POST /users',
    'PATCH /users/:id',
    'PATCH /users/:id',
    'DELETE /users/:id',
    'PUT /users/:id/roles/:role',
    'PUT /users/:id/roles/:role',
    'DELETE /users/:id/roles/:role',
  ),
});
const worldOf = (withAssigns) =>
  fc.record({
    roles: fc.tuple(...ROLES.map((name, n) => roleOf(name, n, withAssigns))),
    defaultRoles: some(ROLES, 1),
    users: fc.array(fc.tuple(some(ROLES, 2), account), { minLength: 8, maxLength: 8 }),
    requests: fc.array(request, { minLength: 40, maxLength: 40 }),
  });

const held = (row) => (row?.roles ? row.roles.split(',') : []);
const without = (names, others) => names.filter((name) => !others.includes(name));

/** The test's own reading of a policy, straight from its text. */
function rightsIn(roles) {
  const byName = Object.fromEntries(roles.map((role) => [role.name, role]));
  const closure = (names) => names.flatMap((name) => [name, ...closure(byName[name].include)]);
  const listed = (names, key, all) =>
    all.filter((name) =>
      closure(names)
        .flatMap((role) => byName[role][key] ?? [])
        .some((entry) => entry === name || name.startsWith(entry.match(/^(.*)\*$/)?.[1] ?? ' ')),
    );
  const permissions = (names) => listed(names, 'permissions', PERMISSIONS);
  const can = (row, permission) => permissions(held(row)).includes(permission);
  const covers = (actor, names) =>
    roles[0].assigns
      ? without(names, listed(held(actor), 'assigns', ROLES)).length === 0
      : can(actor, 'user.escalate') || permissions(names).every((name) => can(actor, name));
  return { can, covers };
}

/** Whether the manual lets `actor` take a user from `before` to `after`, of which one may be missing. */
function isAllowed({ can, covers }, actor, before, after, needs) {
  const reaches = (row) => !row || row.account_id === actor.account_id || can(actor, 'account.any');
  const changed = [...without(held(after), held(before)), ...without(held(before), held(after))];
  return (
    needs.every((permission) => can(actor, permission)) &&
    reaches(before) &&
    reaches(after) &&
    (before?.id === actor.id || covers(actor, held(before))) &&
    (!after || covers(actor, changed))
  );
}

/** What a request asks for: the permissions that it needs, and the row that it would leave. */
function meaningOf({ route, role, change }, actor, target, defaultRoles) {
  const needs = change.roles ? ['user.write', 'user.grant'] : ['user.write'];
  const changed = (row) => ({ ...row, ...change, roles: (change.roles ?? held(row)).join() });
  const withRoles = (roles) => ({ ...target, roles: [...new Set(roles)].join() });
  return {
    'POST /users': [needs, changed({ account_id: actor.account_id, roles: defaultRoles.join() })],
    'PATCH /users/:id': [needs, changed(target)],
    'DELETE /users/:id': [['user.write'], undefined],
    'PUT /users/:id/roles/:role': [['user.grant'], withRoles([...held(target), role])],
    'DELETE /users/:id/roles/:role': [['user.grant'], withRoles(without(held(target), [role]))],
  }[route];
}

for (const kind of KINDS) {
  describe(`random policies and requests, on ${kind} [slow]`, () => {
    const later = cleanUp();

    for (const withAssigns of [true, false]) {
      it(`do just what is allowed ${withAssigns ? 'with' : 'without'} assigns, and record it`, async () => {
        const store = await createStore(kind, later);
        const outcomes = new Set();
        let names = 0;

        async function play({ roles, defaultRoles, users, requests }) {
          const policy = definePolicy({ permissions: PERMISSIONS, roles });
          const options = { databaseUrl: store.url, policy, defaultRoles };
          const { as, app } = await mount(later, options);
          if (names === 0) for (const name of ['first', 'second']) await store.addAccount(name);
          await store.exec('DELETE FROM respo_users; DELETE FROM respo_role_changes');
          for (const [own, home] of users) await store.addUser(`u${names++}`, own.join(), home);
          const rights = rightsIn(roles);
          const logins = new Map();

          for (const step of requests) {
            const before = await store.snapshot();
            // Those who were added or promoted on the way act too. Mostly, one who has some right acts.
            const active = before.users.filter((row) => row.active);
            const able = active.filter((row) => step.by < 10 || rights.can(row, 'user.write'));
            const actor = able[step.by % able.length];
            if (!actor) continue;
            const [method, route] = [step.route.split(' ')[0], step.route];
            const target =
              method === 'POST' ? undefined : before.users[step.on % before.users.length];
            const key = `${actor.id} ${actor.stamp}`;
            if (!logins.has(key)) logins.set(key, await as(actor.username));
            const body = {
              POST: { ...step.change, username: `u${names++}`, password: PASSWORD },
              PATCH: { ...step.change, current_password: PASSWORD },
            }[method];
            const path = route.replace(':id', target?.id).replace(':role', step.role);
            const answer = await logins.get(key)(path, body);
            const after = await store.snapshot();
            outcomes.add(`${route} ${answer.status < 300 ? 'done' : answer.status}`);

            const [needs, wanted] = meaningOf(step, actor, target, defaultRoles);
            const isAdmin = (row) => row?.active && rights.can(row, 'user.escalate');
            const isLast = isAdmin(target) && before.users.filter(isAdmin).length === 1;
            const allowed =
              isAllowed(rights, actor, target, wanted, needs) && !(isLast && !isAdmin(wanted));
            const story = `${JSON.stringify([actor, path, body, target])} ${answer.text}`;
            expect(answer.status, story).to.be.oneOf(allowed ? [200, 201, 204] : [403, 404, 409]);
            if (!allowed) {
              expect(after, story).to.deep.equal(before);
              continue;
            }

            const id = target?.id ?? answer.body.id;
            const others = (rows) => rows.filter((row) => row.id !== id);
            expect(others(after.users), story).to.deep.equal(others(before.users));
            const row = after.users.find((each) => each.id === id);
            expect([row?.roles, row?.account_id], story).to.eql([
              wanted?.roles,
              wanted?.account_id,
            ]);
            const added = without(held(row), held(target)).join();
            const removed = without(held(target), held(row)).join();
            const records = after.history.slice(before.history.length);
            expect(records.map((r) => [r.user_id, r.by_id, r.added, r.removed])).to.deep.equal(
              added || removed ? [[id, actor.id, added, removed]] : [],
            );
          }
          await app.close();
        }

        await fc.assert(fc.asyncProperty(worldOf(withAssigns), play), {
          seed: Number(process.env.RESPO_SEED ?? (kind === 'sqlite' ? 11 : 12)),
          numRuns: Number(process.env.RESPO_RUNS ?? 12),
          endOnFailure: true,
        });
        for (const route of WRITES) {
          expect([...outcomes]).to.include.members(['done', 403, 404].map((o) => `${route} ${o}`));
        }
      });
    }
  });
}
