import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { expectProblem } from './support/client';
import { run } from './support/command';
import { populated, SERVICE_PERMISSIONS } from './support/mounted';
import { cleanUp, KINDS, PASSWORD } from './support/stores';

const entries = (answer) => answer.body.items.map(({ by, added, removed }) => [by, added, removed]);

for (const kind of KINDS) {
  describe(`the history of roles, on ${kind}`, () => {
    const later = cleanUp();

    it('has each change by a route, newest first, and outlasts whoever made it', async () => {
      const { as, ids } = await populated(kind, later);
      const [admin, boss] = [await as('admin'), await as('account_admin')];
      const began = new Date().toISOString();
      const { id } = (await boss('POST /users', { username: 'new', password: PASSWORD })).body;
      const path = `/users/${id}`;
      await boss(`PUT ${path}/roles/manager`);
      // None of these four changes a role.
      await boss(`PUT ${path}/roles/manager`);
      await boss(`PATCH ${path}`, { full_name: 'New', roles: ['manager', 'member'] });
      expectProblem(await boss(`PUT ${path}/roles/admin`), 403);
      expectProblem(await boss(`PATCH ${path}`, { username: 'admin', roles: [] }), 409);
      await boss(`DELETE ${path}/roles/member`);
      await admin(`PATCH ${path}`, { roles: ['admin', 'member'] });
      await admin(`DELETE /users/${ids.account_admin}`);

      const history = await (await as('manager'))(`GET ${path}/history`);
      expect(entries(history)).to.deep.equal([
        [ids.admin, ['admin', 'member'], ['manager']],
        [ids.account_admin, [], ['member']],
        [ids.account_admin, ['manager'], []],
        [ids.account_admin, ['member'], []],
      ]);
      const times = history.body.items.map(({ at }) => at);
      const all = [began, ...times.toReversed(), new Date().toISOString()];
      expect(all).to.deep.equal(all.toSorted());
      expect((await admin(`GET ${path}/history?skip=1&limit=2`)).body).to.deep.equal({
        items: history.body.items.slice(1, 3),
        total: 4,
      });
    });

    it('has each change by the command, which is nobody [slow]', async () => {
      const { as, store } = await populated(kind, later);
      const users = (line) =>
        run(['users', ...line.split(' ')], { env: { DATABASE_URL: store.url }, input: PASSWORD });
      await users('add new --account first --password-stdin');
      await users('grant new manager');
      expect((await users('grant new manager')).stdout).to.include('already holds');
      await users('revoke new member');
      expect(entries(await (await as('admin'))('GET /users/5/history'))).to.deep.equal([
        [null, [], ['member']],
        [null, ['manager'], []],
        [null, ['member'], []],
      ]);
      await users('delete new');
      const { history } = await store.snapshot();
      expect(history).to.have.length(4);
      expect(history[3]).to.include({ user_id: 5, by_id: null, added: '', removed: 'manager' });
    });

    it('gives a renamed role its name of today, and a stale one as it was stored', async () => {
      const policy = definePolicy({
        permissions: SERVICE_PERMISSIONS,
        roles: [
          { name: 'admin', permissions: '*' },
          { name: 'member', renamed_from: 'user' },
        ],
      });
      const { as, store } = await populated(kind, later, { policy });
      const path = `/users/${await store.addUser('old', 'user,gone,lost')}`;
      const admin = await as('admin');
      await admin(`DELETE ${path}/roles/lost`);
      await admin(`PATCH ${path}`, { roles: ['user', 'gone'] });
      await admin(`PATCH ${path}`, { roles: [] });
      expect(entries(await admin(`GET ${path}/history`))).to.deep.equal([
        [1, [], ['member', 'gone']],
        [1, [], ['lost']],
      ]);
    });

    it('undoes a change that it cannot record', async () => {
      const { as, store } = await populated(kind, later);
      const admin = await as('admin');
      const before = await store.snapshot();
      await store.exec('ALTER TABLE respo_role_changes RENAME TO away');
      expectProblem(await admin('PUT /users/4/roles/admin'), 500);
      expectProblem(await admin('POST /users', { username: 'new', password: PASSWORD }), 500);
      await store.exec('ALTER TABLE away RENAME TO respo_role_changes');
      expect(await store.snapshot()).to.deep.equal(before);
    });
  });
}
