import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { expectProblem } from './support/client';
import { logging, mount, populated, SERVICE_PERMISSIONS } from './support/mounted';
import { cleanUp, KINDS, PASSWORD, quickOnSqlite } from './support/stores';

const policyOf = (...roles) =>
  definePolicy({ permissions: [...SERVICE_PERMISSIONS, 'bill.pay'], roles });
const member = { name: 'member', permissions: ['account.read'] };
const operator = { name: 'operator', include: ['member'], renamed_from: ['ops'] };
const payer = { name: 'payer', permissions: ['bill.pay'] };
const accountAdmin = {
  name: 'account_admin',
  include: ['member'],
  permissions: ['user.read', 'user.write', 'user.grant'],
};
const admin = { name: 'admin', permissions: ['*'] };

for (const kind of KINDS) {
  describe(`a policy with assigns, on ${quickOnSqlite(kind)}`, () => {
    const later = cleanUp();
    const policy = policyOf(
      member,
      operator,
      payer,
      { ...accountAdmin, assigns: ['member', 'payer'] },
      { ...admin, assigns: ['member', 'account_admin'] },
    );
    const user = { username: 'new', password: PASSWORD };

    it('keeps a role that is not listed, and its holders under any name, out of reach', async () => {
      const { as, store, ids } = await populated(kind, later, {
        policy,
        defaultRoles: ['operator'],
      });
      const holder = await store.addUser('holder', 'member,ops');
      const before = await store.snapshot();
      for (const name of ['account_admin', 'admin']) {
        const call = await as(name);
        for (const [route, body] of [
          ['POST /users', user],
          ['POST /users', { ...user, roles: ['operator'] }],
          [`PUT /users/${ids[name]}/roles/operator`],
          [`PATCH /users/${ids[name]}`, { roles: [name, 'operator'] }],
          [`PUT /users/${ids.member}/roles/operator`],
          [`PATCH /users/${holder}`, { password: PASSWORD }],
          [`PATCH /users/${holder}`, { full_name: 'x' }],
          [`DELETE /users/${holder}/roles/member`],
          [`DELETE /users/${holder}`],
        ]) {
          expectProblem(await call(route, body), 403, /cannot assign.*: operator\.$/);
        }
      }
      expect(await store.snapshot()).to.deep.equal(before);
    });

    it('hands out a listed role that has permissions which the giver lacks', async () => {
      const { as, ids } = await populated(kind, later, { policy });
      const call = await as('account_admin');
      const { id } = (await call('POST /users', { ...user, roles: ['payer'] })).body;
      expect((await call(`PATCH /users/${id}`, { password: PASSWORD })).status).to.equal(200);
      const own = `/users/${ids.account_admin}`;
      expect((await call(`PUT ${own}/roles/payer`)).body.roles).to.eql(['account_admin', 'payer']);
      expectProblem(await call(`DELETE ${own}/roles/account_admin`), 403, 'account_admin');
    });

    it('lets those who can assign nothing change themselves', async () => {
      const { as, store } = await populated(kind, later, { policy });
      await store.addUser('holder', 'operator');
      const change = { full_name: 'Me', password: 'battery staple', current_password: PASSWORD };
      expect((await (await as('holder'))('PATCH /users/me', change)).status).to.equal(200);
    });

    it('takes an empty list to allow nothing', async () => {
      const nothing = policyOf(member, { ...accountAdmin, assigns: [] });
      const { as, ids } = await populated(kind, later, { policy: nothing });
      const call = await as('account_admin');
      expectProblem(await call(`PUT /users/${ids.account_admin}/roles/member`), 403, 'assign');
    });

    it('lets a stale name stay or go, and never be granted', async () => {
      const { as, store } = await populated(kind, later, { policy });
      const path = `/users/${await store.addUser('old', 'gone,member,lost')}`;
      const call = await as('account_admin');
      expectProblem(await call(`PUT ${path}/roles/gone`), 400, 'Unknown role');
      const roles = ['gone', 'payer', 'member'];
      expect((await call(`PATCH ${path}`, { roles })).body.roles).to.eql(roles);
      expect((await call(`DELETE ${path}/roles/gone`)).body.roles).to.eql(['payer', 'member']);
      expectProblem(await call(`PATCH ${path}`, { roles }), 400, 'Unknown role');
    });
  });
}

describe('the warnings of the start', () => {
  const later = cleanUp();
  async function warningsOf(policy) {
    const { app, lines } = logging();
    await mount(later, { databaseUrl: ':memory:', policy }, app);
    return lines.map(({ msg }) => msg).filter((text) => !text.startsWith('There are no users'));
  }

  it('say that custom roles are ignored, and such a name is then a stale one', async () => {
    const policy = definePolicy({
      permissions: SERVICE_PERMISSIONS,
      custom_roles: { permissions: ['user.read'] },
      roles: [member, { name: 'manager' }, accountAdmin, { ...admin, assigns: '*' }],
    });
    expect((await warningsOf(policy)).join()).to.match(/^The service .* ignores "custom_roles"/);
    const { as, store } = await populated('sqlite', later, { policy });
    const id = await store.addUser('holder', 'member,custom:1');
    const call = await as('admin');
    expect((await call(`PATCH /users/${id}`, { roles: [] })).body.roles).to.eql([]);
  });

  it('name each role that an account’s admin could take', async () => {
    const badge = { name: 'badge' };
    const warnings = await warningsOf(
      policyOf(member, operator, payer, badge, accountAdmin, admin),
    );
    expect(warnings).to.have.length(2);
    expect(warnings[0]).to.match(/"account_admin" can give themselves the role "badge".*"assigns"/);
    expect(warnings[1]).to.match(/"account_admin" can give themselves the role "operator"/);
  });

  it('name a role that gets user.escalate by a wildcard, without account.any', async () => {
    const warnings = await warningsOf(policyOf(member, { name: 'owner', permissions: ['user.*'] }));
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/"owner" has user.escalate without account.any.*"assigns"/);
  });

  it('name a role whose assigns lead out of its account', async () => {
    const warnings = await warningsOf(policyOf(member, { ...accountAdmin, assigns: '*' }, admin));
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/"account_admin" lacks account.any, but assigns "admin"/);
  });

  it('are none for the built-in policy, a plain ladder, or once assigns has cured it', async () => {
    const owner = { name: 'owner', permissions: ['user.*'], assigns: ['member'] };
    for (const policy of [
      undefined,
      policyOf(member, payer, accountAdmin, admin),
      policyOf(member, operator, accountAdmin, owner, admin),
    ]) {
      expect(await warningsOf(policy)).to.deep.equal([]);
    }
  });
});
