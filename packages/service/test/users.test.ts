import { Readable } from 'node:stream';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fastify from 'fastify';
import { expectProblem } from './support/client';
import { populated, SERVICE_PERMISSIONS } from './support/mounted';
import { cleanUp, KINDS, PASSWORD } from './support/stores';

const policy = definePolicy({
  permissions: [...SERVICE_PERMISSIONS, 'bill.pay'],
  roles: [
    { name: 'member', permissions: ['account.read'], renamed_from: ['user'] },
    { name: 'manager', include: ['member'], permissions: ['user.read'] },
    { name: 'clerk', include: ['manager'], permissions: ['user.write'] },
    { name: 'account_admin', include: ['clerk'], permissions: ['user.grant'] },
    { name: 'admin', permissions: ['user.*', 'account.*'], renamed_from: ['root'] },
    { name: 'payer', description: 'Pays', permissions: ['bill.pay'] },
    { name: 'auditor' },
  ],
  constraints: [{ exclusive: ['payer', 'auditor'] }],
});

const names = (answer) => answer.body.items.map((item) => item.username ?? item.name);

for (const kind of KINDS) {
  describe(`users and accounts, on ${kind}`, () => {
    const later = cleanUp();

    it('adds, shows, changes and deletes a user', async () => {
      const { as } = await populated(kind, later);
      const admin = await as('admin');
      const added = await admin('POST /users', { username: 'Zoë', password: PASSWORD });
      const user = {
        id: 5,
        username: 'Zoë',
        full_name: null,
        active: true,
        account_id: 1,
        roles: ['member'],
      };
      expect(added.body).to.deep.equal(user);
      expect(added.headers.location).to.equal('/users/5');
      const me = await (await as('ZOË'))('GET /users/me');
      expect(me.body).to.deep.equal({ ...user, permissions: ['account.read'] });

      const change = {
        username: 'zoë',
        full_name: `Robert'); DROP TABLE respo_users; -- 😀`,
        active: false,
        account_id: 2,
        roles: ['manager', 'member'],
      };
      expect((await admin('PATCH /users/5', change)).body).to.deep.equal({ id: 5, ...change });
      expect((await admin('PATCH /users/5', {})).body).to.deep.equal({ id: 5, ...change });
      await admin('PATCH /users/5', { full_name: null, roles: [] });
      const cleared = { id: 5, ...change, full_name: null, roles: [] };
      expect((await admin('GET /users/5')).body).to.deep.equal(cleared);

      await admin('DELETE /users/5');
      expectProblem(await admin('GET /users/5'), 404, 'no user with the id 5');
      const again = await admin('POST /users', { username: 'Zoë', password: PASSWORD, roles: [] });
      expect(again.body, 'an id is never used twice').to.deep.include({ id: 6, roles: [] });
    });

    it('pages and filters in SQL, within the account', async () => {
      const { as, store } = await populated(kind, later);
      await store.addUser('outsider', 'manager', 2);
      await store.addUser('lookalike', 'Manager,manager_ro');
      const [manager, admin] = [await as('manager'), await as('admin')];
      const page = await manager('GET /users?skip=1&limit=2');
      expect([names(page), page.body.total]).to.deep.equal([['account_admin', 'manager'], 5]);
      expect((await manager('GET /users?skip=99')).body).to.deep.equal({ items: [], total: 5 });
      const managers = ['admin', 'account_admin', 'manager'];
      expect(names(await manager('GET /users?role=manager'))).to.deep.equal(managers);
      expect(names(await admin('GET /users?role=manager'))).to.deep.equal([
        ...managers,
        'outsider',
      ]);
      const writers = await admin('GET /users?permission=user.write&limit=1');
      expect([names(writers), writers.body.total]).to.deep.equal([['admin'], 2]);
      for (const both of [
        'role=admin&permission=user.read',
        'role=member&permission=account.any',
      ]) {
        expect(names(await admin(`GET /users?${both}`))).to.deep.equal(['admin']);
      }
      expect(names(await admin('GET /users?permission=user.all'))).to.deep.equal([]);
    });

    it('lists, adds and renames accounts', async () => {
      const { as } = await populated(kind, later);
      const admin = await as('admin');
      expect((await admin('POST /accounts', { name: 'x' })).body).to.eql({ id: 3, name: 'x' });
      expect((await admin('PATCH /accounts/3', { name: 'X' })).body).to.eql({ id: 3, name: 'X' });
      expect((await admin('PATCH /accounts/3', {})).body).to.eql({ id: 3, name: 'X' });
      expect(names(await admin('GET /accounts?skip=1'))).to.deep.equal(['second', 'X']);
      const own = await (await as('member'))('GET /accounts');
      expect(own.body).to.deep.equal({ items: [{ id: 1, name: 'first' }], total: 1 });
    });

    it('answers for another account as for one that does not exist', async () => {
      const { as, store, ids } = await populated(kind, later);
      const hidden = await store.addUser('outsider', 'admin', 2);
      const call = await as('account_admin');
      const seen = await call(`PATCH /users/${hidden}`, { username: 'member' });
      await store.query(`DELETE FROM respo_users WHERE id = ${hidden}`);
      expect((await call(`PATCH /users/${hidden}`, { username: 'member' })).text).to.eql(seen.text);
      for (const id of [ids.member, ids.account_admin]) {
        expectProblem(await call(`PATCH /users/${id}`, { account_id: 2 }), 404, 'no account');
      }
    });

    it('needs user.grant for roles in a body, but not for the default roles', async () => {
      const { as, store, ids } = await populated(kind, later, { policy });
      await store.addUser('clerk', 'clerk');
      const clerk = await as('clerk');
      const user = { username: 'new', password: PASSWORD };
      for (const roles of [[], ['member']]) {
        expectProblem(await clerk('POST /users', { ...user, roles }), 403, 'user.grant');
        expectProblem(await clerk(`PATCH /users/${ids.member}`, { roles }), 403, 'user.grant');
      }
      expect((await clerk('POST /users', user)).body.roles).to.deep.equal(['member']);
    });

    it('lets nobody without user.escalate reach past their own permissions', async () => {
      const { as, store, ids } = await populated(kind, later, { policy, defaultRoles: ['payer'] });
      const payer = await store.addUser('payer', 'member,payer');
      const call = await as('account_admin');
      const before = await store.snapshot();
      const user = { username: 'new', password: PASSWORD };
      for (const [route, body] of [
        ['POST /users', user],
        ['POST /users', { ...user, roles: ['payer'] }],
        [`PUT /users/${ids.account_admin}/roles/payer`],
        [`PATCH /users/${ids.member}`, { roles: ['member', 'payer'] }],
        [`PATCH /users/${payer}`, { password: PASSWORD }],
        [`PATCH /users/${payer}`, { roles: ['member'] }],
        [`DELETE /users/${payer}/roles/payer`],
        [`DELETE /users/${payer}`],
      ]) {
        expectProblem(await call(route, body), 403, 'bill.pay');
      }
      expect(await store.snapshot()).to.deep.equal(before);
      const granted = await (await as('admin'))(`PUT /users/${ids.member}/roles/payer`);
      expect(granted.body.roles).to.deep.equal(['member', 'payer']);
    });

    it('keeps constraints, and copes with names that the policy no longer has', async () => {
      const { as, store } = await populated(kind, later, { policy });
      const path = `/users/${await store.addUser('old', 'user,gone,payer')}`;
      const admin = await as('admin');
      expectProblem(await admin(`PUT ${path}/roles/auditor`), 409, /"auditor" and "payer"/);
      expectProblem(await admin(`PATCH ${path}`, { roles: ['payer', 'auditor'] }), 409, 'both');
      expectProblem(await admin(`PATCH ${path}`, { roles: ['root'] }), 400, '"root"');
      const rolesAfter = async (route, body = undefined) => (await admin(route, body)).body.roles;
      const roles = ['user', 'gone', 'auditor'];
      expect(await rolesAfter(`PATCH ${path}`, { roles })).to.deep.equal(roles);
      expect(await rolesAfter(`PUT ${path}/roles/member`)).to.deep.equal(roles);
      expect(await rolesAfter(`DELETE ${path}/roles/payer`)).to.deep.equal(roles);
      await admin(`DELETE ${path}/roles/gone`);
      await admin(`DELETE ${path}/roles/member`);
      expect(await rolesAfter(`GET ${path}`)).to.deep.equal(['auditor']);
      expect((await admin('GET /roles')).body.items).to.deep.include.members([
        { name: 'auditor', description: null, permissions: [] },
        { name: 'payer', description: 'Pays', permissions: ['bill.pay'] },
      ]);
    });

    it('keeps the last active admin, under any name of the role', async () => {
      const { as, store, ids } = await populated(kind, later, { policy });
      const spare = await store.addUser('spare', 'root', 2);
      const admin = await as('admin');
      await admin(`PATCH /users/${spare}`, { active: false });
      const path = `/users/${ids.admin}`;
      const before = await store.snapshot();
      for (const [route, body] of [
        [`DELETE ${path}`],
        [`DELETE ${path}/roles/admin`],
        [`PATCH ${path}`, { active: false }],
        [`PATCH ${path}`, { full_name: 'Gone', roles: ['member'] }],
      ]) {
        expectProblem(await admin(route, body), 409, 'last active user who holds user.escalate');
      }
      expect(await store.snapshot()).to.deep.equal(before);
      expect((await admin(`PATCH ${path}`, { roles: ['payer', 'admin'] })).status).to.equal(200);
      await admin(`PATCH /users/${spare}`, { active: true });
      expect((await admin(`DELETE ${path}`)).status).to.equal(204);
    });

    it('loses none of many writes at once, and gives a name to only one', async () => {
      const roles = Array.from({ length: 30 }, (_, index) => `role${index}`);
      const wide = definePolicy({
        permissions: SERVICE_PERMISSIONS,
        roles: [{ name: 'admin', permissions: ['user.*'] }, ...roles.map((name) => ({ name }))],
      });
      const { as, ids } = await populated(kind, later, { policy: wide, defaultRoles: [] });
      const admin = await as('admin');
      const path = `/users/${ids.member}`;
      const add = (username) => admin('POST /users', { username, password: PASSWORD });
      const [added] = await Promise.all([
        Promise.all(['Eve', 'eve', 'EVE'].map(add)),
        ...roles.flatMap((role) => [
          admin(`PUT ${path}/roles/${role}`),
          admin(`PATCH ${path}`, { username: 'admin' }),
          admin(`PATCH ${path}`, { full_name: role }),
        ]),
      ]);
      expect(added.map(({ status }) => status)).to.have.members([201, 409, 409]);
      expect((await admin(`GET ${path}`)).body.roles).to.have.members(['member', ...roles]);
    });

    for (const [change, status] of [
      [`roles = 'manager'`, 403],
      ['active = false', 401],
      [`stamp = 'next'`, 401],
    ]) {
      it(`refuses a write whose caller got ${change} while its body was on the way`, async () => {
        const app = fastify();
        let meanwhile = async () => {};
        app.addHook('preParsing', async () => void (await meanwhile()));
        const { token, store, ids } = await populated(kind, later, {}, app);
        const authorization = `Bearer ${await token('account_admin')}`;
        meanwhile = () => store.query(`UPDATE respo_users SET ${change} WHERE id = 2`);
        const answer = await app.inject({
          method: 'PATCH',
          url: `/users/${ids.member}`,
          headers: { authorization, 'content-type': 'application/json' },
          payload: Readable.from(['{"full_name":"Late"}']),
        });
        expect(answer.statusCode).to.equal(status);
        expect(JSON.stringify(await store.snapshot())).not.to.include('Late');
      });
    }
  });
}
