// Runs the application of docs/organisations.md over HTTP. It is in this suite to run on TypeORM 0.3 too.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { SECRET, sign, withToken } from '../../packages/http/test/support/tokens';
import { samplesFolder } from '../docs/samples-folder';
import { createDatabase } from '../support/databases';
import { codeBlocks } from '../support/markdown';
import { refuses } from './support/apps';
import { VERSION } from './support/typeorm';

// Organisation 1 has Olga, Adam and Mia; organisation 2 has Bob, and Adam as a member. Project n is in organisation n.
const USERS = { olga: 1, adam: 2, mia: 3, bob: 4, sue: 5, glen: 6, nina: 7 };
const TABLES = `
  TRUNCATE users, orgs, memberships, invitations, projects, role_history, grants RESTART IDENTITY;
  INSERT INTO users (roles) VALUES (''), (''), (''), (''), ('support'), ('owner,admin,member'), ('');
  INSERT INTO orgs SELECT FROM generate_series(1, 2);
  INSERT INTO projects ("orgId") VALUES (1), (2);
  INSERT INTO memberships ("orgId", "userId", roles)
    VALUES (1, 1, 'owner'), (1, 2, 'admin'), (1, 3, 'member'), (2, 4, 'owner'), (2, 2, 'member')`;
const AT_FIRST = '1:1 owner; 1:2 admin; 1:3 member; 2:2 member; 2:4 owner';

describe(`docs/organisations.md, on TypeORM ${VERSION}`, () => {
  let folder, database, dataSource, server;
  const sample = (name) => require(join(folder, `${name}.js`));

  before(async () => {
    folder = samplesFolder(codeBlocks('docs/organisations.md'));
    database = await createDatabase('postgres');
    Object.assign(process.env, { DATABASE_URL: database.url, JWT_SECRET: SECRET });
    ({ dataSource } = sample('tables'));
    const recipes = [sample('history').RoleHistory, sample('grants').Grant];
    dataSource.setOptions({ entities: [...dataSource.options.entities, ...recipes] });
    await (await dataSource.initialize()).synchronize();
    const { app } = sample('app');
    // Express would print each refusal.
    app.set('env', 'test');
    // A route whose author has misspelt the parameter.
    const guard = sample('guards').requirePermission('project.read', { in: 'org' });
    app.get('/teams/:teamId', guard, (_request, response) => response.json('secret'));
    await once((server = app.listen(0, '127.0.0.1')), 'listening');
  });
  beforeEach(() => dataSource.query(TABLES));
  after(async () => {
    for (const name of ['DATABASE_URL', 'JWT_SECRET']) delete process.env[name];
    server.close();
    await dataSource.destroy();
    await database.drop();
    rmSync(folder, { recursive: true });
  });

  async function ask(user, route, body) {
    const [method, path] = route.split(' ');
    const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, {
      method,
      headers: {
        ...(user && withToken(await sign({ sub: String(USERS[user] ?? user) }))),
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: JSON.stringify(body),
    });
    const isJson = response.headers.get('content-type')?.includes('json');
    const text = await response.text();
    return { status: response.status, body: isJson && text ? JSON.parse(text) : text };
  }
  const status = async (...request) => (await ask(...request)).status;
  const members = async () =>
    (await dataSource.query('SELECT * FROM memberships ORDER BY "orgId", "userId"'))
      .map(({ orgId, userId, roles }) => `${orgId}:${userId} ${roles}`)
      .join('; ');
  const invite = async (user, org, userId, roles) =>
    (await ask(user, `POST /orgs/${org}/invitations`, { userId, roles })).body.id;
  const routesOf = (org) => [
    [`GET /orgs/${org}/projects/1`],
    [`DELETE /orgs/${org}/projects/1`],
    [`GET /orgs/${org}/assignable-roles`],
    [`POST /orgs/${org}/invitations`, { userId: 7, roles: ['member'] }],
    [`PATCH /orgs/${org}/members/3`, { add: ['admin'] }],
    [`DELETE /orgs/${org}/members/3`],
  ];
  const statuses = (user, org) => Promise.all(routesOf(org).map((route) => status(user, ...route)));

  it('lets a user found an organisation, invite, hand it over and leave', async () => {
    expect(await ask('nina', 'POST /orgs')).to.eql({ status: 201, body: { id: 3 } });
    const id = await invite('nina', 3, USERS.mia, ['admin', 'billing']);
    expect((await ask('mia', `POST /invitations/${id}/accept`)).body.after).to.eql([
      'admin',
      'billing',
    ]);
    expect(await status('nina', 'POST /orgs/3/leave')).to.equal(409);
    expect((await ask('nina', 'PATCH /orgs/3/members/3', { set: ['owner'] })).body).to.eql({
      before: ['admin', 'billing'],
      after: ['owner'],
      added: ['owner'],
      removed: ['admin', 'billing'],
    });
    expect(await status('nina', 'POST /orgs/3/leave')).to.equal(204);
    expect(await members()).to.equal(`${AT_FIRST}; 3:3 owner`);
  });

  it('feeds the role picker with what the routes then allow', async () => {
    for (const [user, roles] of [
      ['olga', ['admin', 'billing', 'member', 'owner']],
      ['adam', ['admin', 'member']],
    ]) {
      expect((await ask(user, 'GET /orgs/1/assignable-roles')).body).to.eql(roles);
      for (const role of sample('respo-model').respoModel.roles) {
        const invited = await status(user, 'POST /orgs/1/invitations', {
          userId: 7,
          roles: [role],
        });
        const changed = await status(user, 'PATCH /orgs/1/members/3', { set: [role] });
        expect([invited, changed], role).to.eql(roles.includes(role) ? [201, 200] : [403, 403]);
        await ask('olga', 'PATCH /orgs/1/members/3', { set: [] });
      }
    }
  });

  it('lets an admin remove a member, who is then out, and neither touch an owner nor become one', async () => {
    expect(await status('adam', 'DELETE /orgs/1/members/1')).to.equal(403);
    expect(await status('adam', 'PATCH /orgs/1/members/1', { add: ['member'] })).to.equal(403);
    expect(await status('adam', 'PATCH /orgs/1/members/2', { add: ['owner'] })).to.equal(403);
    expect(await members()).to.equal(AT_FIRST);
    expect(await status('adam', 'DELETE /orgs/1/members/3')).to.equal(204);
    expect(await status('adam', 'DELETE /orgs/1/members/3')).to.equal(404);
    expect(await status('mia', 'GET /orgs/1/projects/1')).to.equal(403);
  });

  it('keeps the last owner on every route, also when two remove each other at once', async () => {
    expect(await status('olga', 'PATCH /orgs/1/members/1', { set: ['admin'] })).to.equal(409);
    expect(await status('olga', 'DELETE /orgs/1/members/1')).to.equal(409);
    await ask('olga', 'PATCH /orgs/1/members/2', { set: ['owner'] });
    const both = [
      status('olga', 'DELETE /orgs/1/members/2'),
      status('adam', 'DELETE /orgs/1/members/1'),
    ];
    expect(await Promise.all(both)).to.have.members([204, 403]);
    expect(await members()).to.match(/^1:[12] owner; 1:3 member; 2:/);
  });

  it('answers 400, and says why, to a body of the wrong shape', async () => {
    for (const body of [undefined, [], { roles: [] }, { set: 'admin' }, { add: ['root'] }]) {
      const answer = await ask('olga', 'PATCH /orgs/1/members/3', body);
      expect(answer.status).to.equal(400);
      expect(answer.body).to.match(/This one |Unknown role &quot;root&quot;/);
    }
    for (const body of [undefined, { userId: 7 }, { userId: 7, roles: ['member,owner'] }]) {
      expect(await status('adam', 'POST /orgs/1/invitations', body)).to.equal(400);
    }
    for (const userId of [undefined, null, 99, [7], { id: 7 }, { toString: 1 }, 1e21]) {
      expect(await status('adam', 'POST /orgs/1/invitations', { userId, roles: [] })).to.equal(404);
    }
    expect(await members()).to.equal(AT_FIRST);
  });

  describe('has no way into another organisation', () => {
    const untouched = async () => {
      expect(await members()).to.equal(AT_FIRST);
      expect(await dataSource.query('SELECT id FROM projects')).to.have.length(2);
      expect(await dataSource.query('SELECT id FROM invitations')).to.eql([]);
    };

    it('by its address, for the owner of another, a stranger, or an owner of the users table', async () => {
      for (const user of ['bob', 'nina', 'glen']) {
        for (const org of [1, 99])
          expect(await statuses(user, org), user).to.eql(Array(6).fill(403));
        expect(await status(user, 'POST /orgs/1/leave')).to.equal(404);
      }
      for (const user of [undefined, 'nobody'])
        expect(await statuses(user, 1)).to.eql(Array(6).fill(401));
      await untouched();
    });

    it('by roles held in one, for a member of both', async () => {
      expect(await statuses('adam', 2)).to.eql([404, 403, 403, 403, 403, 403]);
      await untouched();
    });

    it("by its project or member under one's own address", async () => {
      expect(await status('bob', 'GET /orgs/2/projects/1')).to.equal(404);
      expect(await status('bob', 'DELETE /orgs/2/projects/1')).to.equal(404);
      expect(await status('bob', 'PATCH /orgs/2/members/3', { set: [] })).to.equal(404);
      expect(await status('bob', 'DELETE /orgs/2/members/3')).to.equal(404);
      await untouched();
    });

    it('by an id that is missing, or that two parsers would read in two ways', async () => {
      expect(await status('bob', 'GET /teams/1')).to.equal(403);
      for (const id of [
        'undefined',
        'null',
        '0',
        '02',
        '2.0',
        '2e0',
        '0x2',
        '2,1',
        '%202',
        '2%0A',
        '4294967298',
      ]) {
        expect(await statuses('bob', id), id).to.eql(Array(6).fill(403));
        expect(await status('bob', `DELETE /orgs/2/members/${id}`), id).to.equal(404);
        expect(await status('bob', `DELETE /orgs/2/projects/${id}`), id).to.equal(404);
        expect(await status('adam', `POST /orgs/${id}/leave`), id).to.equal(404);
      }
      await untouched();
    });

    it('by the query or the body', async () => {
      expect(await status('bob', 'GET /orgs/2/projects/1?orgId=1')).to.equal(404);
      expect(await status('bob', 'GET /orgs/1/projects/1?orgId=2')).to.equal(403);
      expect(await status('bob', 'PATCH /orgs/2/members/2', { set: ['owner'], orgId: 1 })).to.equal(
        400,
      );
      await untouched();
      const body = { userId: 7, roles: ['owner'], orgId: 1, inviterId: 1, id: 50 };
      const answer = await ask('bob', 'POST /orgs/2/invitations', body);
      expect(answer.body).to.include({ id: 1, orgId: 2, inviterId: 4 });
      expect((await ask('bob', 'POST /orgs', { id: 1 })).body).to.eql({ id: 3 });
    });

    it("by somebody else's invitation, one that is used up, or one whose sender was demoted", async () => {
      const accept = (user, id) => status(user, `POST /invitations/${id}/accept`);
      const first = await invite('adam', 1, USERS.nina, ['admin']);
      const spare = await invite('olga', 1, USERS.nina, ['owner']);
      expect(await accept('bob', first)).to.equal(404);
      expect(await Promise.all([accept('nina', first), accept('nina', first)])).to.have.members([
        200, 404,
      ]);
      await ask('olga', 'DELETE /orgs/1/members/7');
      expect([await accept('nina', first), await accept('nina', spare)]).to.eql([404, 404]);

      const forNina = await invite('adam', 1, USERS.nina, ['admin']);
      const empty = await invite('adam', 1, USERS.nina, []);
      const forHimself = { userId: USERS.adam, roles: ['admin'] };
      expect(await status('adam', 'POST /orgs/1/invitations', forHimself)).to.equal(409);
      await ask('olga', 'DELETE /orgs/1/members/2');
      expect([await accept('nina', forNina), await accept('nina', empty)]).to.eql([403, 403]);
      expect(await members()).to.equal(AT_FIRST.replace('1:2 admin; ', ''));
    });

    it('but for support, who may read everywhere and do no more', async () => {
      expect(await statuses('sue', 1)).to.eql([200, 403, 403, 403, 403, 403]);
      expect((await ask('sue', 'GET /orgs/2/projects/2')).body).to.eql({ id: 2, orgId: 2 });
      await untouched();
    });
  });

  it('records each real change, and no other', async () => {
    const { changeAndRecord } = sample('history');
    for (const userId of [3, 3, 4]) await changeAndRecord(1, userId, { set: ['admin'] }, 2);
    await refuses(changeAndRecord(1, 3, { add: ['owner'] }, 2), 'NOT_ALLOWED');
    expect(
      await dataSource.query('SELECT "userId", "actorId", added, removed FROM role_history'),
    ).to.eql([{ userId: 3, actorId: 2, added: 'admin', removed: 'member' }]);
  });

  it('lends a role until its time is up, the giver is demoted, or the holder leaves', async () => {
    const { lend, rolesNow } = sample('grants');
    const adam = await dataSource.manager.findOneBy(sample('tables').Membership, {
      orgId: 1,
      userId: 2,
    });
    const hours = (count) => new Date(Date.now() + count * 3_600_000);
    const roles = async (org = 1) => String(await rolesNow(org, USERS.mia));
    await refuses(lend(adam, USERS.mia, ['owner'], hours(1)), 'NOT_ALLOWED');
    await lend(adam, USERS.mia, ['admin'], hours(-0.01));
    expect(await roles()).to.equal('member');
    await lend(adam, USERS.mia, ['admin'], hours(1));
    expect([await roles(), await roles(2)]).to.eql(['member,admin', '']);
    await refuses(sample('history').changeAndRecord(1, 3, { add: ['admin'] }, 3), 'NOT_ALLOWED');

    await ask('olga', 'PATCH /orgs/1/members/2', { set: ['member'] });
    expect(await roles()).to.equal('member');
    await ask('olga', 'PATCH /orgs/1/members/2', { set: ['admin'] });
    await ask('mia', 'POST /orgs/1/leave');
    await ask('mia', `POST /invitations/${await invite('olga', 1, USERS.mia, ['member'])}/accept`);
    expect(await roles()).to.equal('member');
  });
});
