import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { mount, SERVICE_PERMISSIONS, WRITES } from './support/mounted';
import { cleanUp, createStore, KINDS, PASSWORD } from './support/stores';

/** Roles that overlap, with no order among them. It is also the test's own account of who has what. */
const GRANTS = {
  reader: ['user.read', 'account.read'],
  writer: ['user.write'],
  granter: ['user.grant'],
  roamer: ['account.any', 'account.write'],
  payer: ['bill.pay'],
  root: [...SERVICE_PERMISSIONS, 'bill.pay'],
};
const policy = definePolicy({
  permissions: GRANTS.root,
  roles: Object.entries(GRANTS).map(([name, permissions]) => ({ name, permissions })),
});
const permissionsOf = (row) => row.roles.split(',').flatMap((role) => GRANTS[role] ?? []);

const USERS = 6;
const ROLES = Object.keys(GRANTS);
const index = fc.nat(99);
const role = fc.constantFrom(...ROLES);
const roles = fc.uniqueArray(role, { maxLength: 2 });
const account = fc.constantFrom(1, 2);
const fields = {
  roles,
  account_id: account,
  active: fc.boolean(),
  password: fc.constant(PASSWORD),
};
const change = fc
  .tuple(fc.record(fields), fc.subarray(Object.keys(fields), { minLength: 1, maxLength: 2 }))
  .map(([all, keys]) => Object.fromEntries(keys.map((key) => [key, all[key]])));
const request = fc.record({
  by: index,
  on: index,
  role,
  change,
  route: fc.constantFrom(
    'POST /users',
    'PATCH /users/me',
    'PATCH /users/:id',
    'PATCH /users/:id',
    'DELETE /users/:id',
    'PUT /users/:id/roles/:role',
    'PUT /users/:id/roles/:role',
    'DELETE /users/:id/roles/:role',
  ),
});
const world = fc.array(fc.tuple(fc.subarray(ROLES.slice(0, -1), { minLength: 2 }), account), {
  minLength: USERS,
  maxLength: USERS,
});

for (const kind of KINDS) {
  describe(`random requests, on ${kind} [slow]`, () => {
    const later = cleanUp();

    it('give nobody without user.escalate a permission, or a user who has one that they lack', async () => {
      const store = await createStore(kind, later);
      const options = { databaseUrl: store.url, policy, defaultRoles: ['reader'] };
      const { as } = await mount(later, options);
      await store.addAccount('first');
      await store.addAccount('second');
      const outcomes = new Set();
      let names = 0;

      async function play(users, requests) {
        await store.query('DELETE FROM respo_users');
        await store.addUser('root', 'root');
        for (const [held, home] of users) await store.addUser(`u${names++}`, held.join(), home);
        const logins = new Map();
        for (const { by, on, role, change, route } of requests) {
          const before = (await store.snapshot()).users;
          // Those who were added on the way act too, with the password that they were given.
          const actors = before.filter((row) => row.active && row.username !== 'root');
          const actor = actors[by % actors.length];
          if (!actor) return;
          const key = `${actor.id} ${actor.stamp}`;
          if (!logins.has(key)) logins.set(key, await as(actor.username));
          const path = route.replace(':id', before[on % before.length].id).replace(':role', role);
          const body = {
            POST: { ...change, username: `u${names++}`, password: PASSWORD },
            PATCH: { ...change, current_password: PASSWORD },
          }[route.split(' ')[0]];
          const { status } = await logins.get(key)(path, body);
          expect(status).to.be.below(500);

          // Each row that differs, as it was and as it is, must be within the actor's reach.
          const after = (await store.snapshot()).users;
          const notIn = (rows) => (row) =>
            !rows.some((other) => JSON.stringify(other) === JSON.stringify(row));
          const touched = [...before.filter(notIn(after)), ...after.filter(notIn(before))];
          const own = permissionsOf(actor);
          expect(own).not.to.include('user.escalate');
          for (const row of touched) {
            expect(status).to.be.below(300);
            expect(own).to.include.members(permissionsOf(row));
            if (!own.includes('account.any')) expect(row.account_id).to.equal(actor.account_id);
          }
          outcomes.add(`${route} ${touched.length > 0 ? 'changed' : status}`);
        }
      }

      const requests = fc.array(request, { minLength: 50, maxLength: 50 });
      await fc.assert(fc.asyncProperty(world, requests, play), {
        seed: 7,
        numRuns: 16,
        endOnFailure: true,
      });
      for (const route of WRITES) {
        expect([...outcomes]).to.include.members(['changed', 403, 404].map((o) => `${route} ${o}`));
      }
    });
  });
}
