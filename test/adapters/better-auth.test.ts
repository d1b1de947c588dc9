// better-auth keeps roles as names joined by commas. Both libraries work on its own tables here.
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { refuses } from './support/apps';
import { describeOnDatabases } from './support/databases';
import { adapter, connectDrizzle, dialectOf, orm } from './support/drizzle';

const model = definePolicy({
  permissions: ['member.create', 'organization.delete'],
  roles: [
    { name: 'user' },
    { name: 'member' },
    { name: 'admin', permissions: ['member.create'], assigns: ['member', 'admin'] },
    { name: 'owner', include: ['admin'], permissions: ['organization.delete'], assigns: '*' },
  ],
});

describeOnDatabases(
  'Beside better-auth [slow]',
  (database) => {
    it('each reads and changes what the other wrote, in members and in users', async () => {
      const [{ betterAuth }, { admin, organization }, { getMigrations }] = await Promise.all(
        ['better-auth', 'better-auth/plugins', 'better-auth/db/migration'].map(
          (name) => import(name),
        ),
      );
      const { db, close } = await connectDrizzle(database, 'node-postgres');
      const options = {
        database: db.$client,
        baseURL: 'http://localhost',
        secret: 'a secret that only this test ever sees 0123456789',
        emailAndPassword: { enabled: true },
        telemetry: { enabled: false },
        plugins: [organization(), admin()],
      };
      const { table, text } = dialectOf('postgres');
      const member = table('member', {
        id: text().primaryKey(),
        organizationId: text(),
        userId: text(),
        role: text().notNull(),
      });
      const user = table('user', { id: text().primaryKey(), role: text() });
      const [members, users] = [member, user].map(({ role }) =>
        adapter.respoTable(db, role, { model, shape: 'text' }),
      );
      try {
        await (await getMigrations(options)).runMigrations();
        const { api } = betterAuth(options);
        const signUp = async (name) => {
          const body = { name, email: `${name}@example.com`, password: 'a long password' };
          const { headers, response } = await api.signUpEmail({ body, returnHeaders: true });
          const { id } = response.user;
          return {
            id,
            headers: { cookie: headers.get('set-cookie') },
            row: orm.eq(member.userId, id),
          };
        };
        const [ann, bob] = [await signUp('ann'), await signUp('bob')];
        const { id: organizationId } = await api.createOrganization({
          headers: ann.headers,
          body: { name: 'A', slug: 'a' },
        });
        const added = await api.addMember({
          body: { organizationId, userId: bob.id, role: ['member', 'admin'] },
        });
        const theySay = async ({ headers }, permissions) =>
          (await api.hasPermission({ headers, body: { organizationId, permissions } })).success;
        const holders = async (permission) =>
          (await db.select().from(member).where(members.hasPermission(permission))).map(
            ({ userId }) => userId,
          );

        expect(model.access(added.role).can('member.create')).to.equal(true);
        expect(await holders('member.create')).to.have.members([ann.id, bob.id]);
        await members.changeRoles(bob.row, { remove: ['admin'] }, { byRow: ann.row });
        expect(await theySay(bob, { member: ['create'] })).to.equal(false);
        await members.grantRole(bob.row, 'owner');
        expect(await theySay(bob, { organization: ['delete'] })).to.equal(true);

        await api.updateMemberRole({
          headers: ann.headers,
          body: { organizationId, memberId: added.id, role: 'member' },
        });
        expect(await holders('organization.delete')).to.eql([ann.id]);
        const keep = { role: 'owner', among: orm.eq(member.organizationId, organizationId) };
        await refuses(members.deleteRow(ann.row, { keep }), 'LAST_HOLDER');

        await users.grantRole(orm.eq(user.id, ann.id), 'admin');
        const listed = await api.listUsers({ headers: ann.headers, query: {} });
        expect(listed.users.map(({ role }) => role)).to.have.members(['user,admin', 'user']);
      } finally {
        await close();
      }
    });
  },
  ['postgres'],
);
