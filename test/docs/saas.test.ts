// Drives the example application over HTTP.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { app } from '../../docs/examples/saas/app';
import { createTables, db } from '../../docs/examples/saas/db';
import { read, ROOT } from './pages';
import { typeErrors } from './type-check';

describe('docs/examples/saas', () => {
  // Organisation A has Olga, its owner, Adam and Mia. B has Bob, its owner, and Adam as a member.
  let url, olga, adam, mia, bob, nina, A, B;

  async function ask(user, route, body) {
    const [method, path] = route.split(' ');
    const headers = {
      ...(user && { authorization: `Bearer ${user.token}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  }
  const status = async (...request) => (await ask(...request)).status;
  async function ok(...request) {
    const answer = await ask(...request);
    expect(answer.status, JSON.stringify(answer.body)).to.equal(200);
    return answer.body;
  }
  const invite = (by, org, user, roles) =>
    ok(by, `POST ${org}/invitations`, { userId: user.id, roles });
  const accept = (user, { id }) => status(user, `POST /invitations/${id}/accept`);
  const enrol = async (by, org, user, roles) =>
    expect(await accept(user, await invite(by, org, user, roles))).to.equal(200);
  const change = (by, org, user, body) => status(by, `PATCH ${org}/members/${user.id}`, body);
  const define = async (by, org, permissions) => {
    const { id } = await ok(by, `POST ${org}/roles`, { label: 'owner', permissions });
    return { id, name: `custom:${id}` };
  };
  const TABLES = ['memberships', 'invitations', 'custom_roles', 'notes', 'tokens'];
  const everything = () =>
    Promise.all(
      TABLES.map(async (table) => (await db.$client.query(`SELECT * FROM ${table}`)).rows),
    );

  /** Asserts the status of each request, and that none has changed anything. */
  async function expectRefused(user, expected, requests) {
    const before = await everything();
    for (const request of requests)
      expect([expected].flat(), JSON.stringify(request)).to.include(await status(user, ...request));
    expect(await everything()).to.eql(before);
  }

  /** Every route of an organisation, on things of A's. */
  async function routesOf(org) {
    const [role, note] = [
      await define(olga, A, ['note.read']),
      await ok(mia, `POST ${A}/notes`, { text: 'a' }),
    ];
    const onThings = [
      [`GET ${org}/notes/${note.id}`],
      [`PUT ${org}/notes/${note.id}`, { text: 'b' }],
      [`PATCH ${org}/members/${mia.id}`, { set: [] }],
      [`DELETE ${org}/members/${mia.id}`],
      [`PUT ${org}/roles/${role.id}`, { label: '', permissions: [] }],
      [`DELETE ${org}/roles/${role.id}`],
      [`POST ${org}/invitations`, { userId: nina.id, roles: [role.name] }],
    ];
    const others = [
      [`GET ${org}/members?can=note.read`],
      [`GET ${org}/options`],
      [`POST ${org}/roles`, { label: '', permissions: [] }],
      [`POST ${org}/notes`, { text: 'b' }],
    ];
    return { onThings, all: [...onThings, ...others], role };
  }

  before(async () => {
    await createTables();
    url = await app.listen({ host: '127.0.0.1', port: 0 });
  });
  beforeEach(async () => {
    await db.$client.exec(`TRUNCATE users, ${TABLES.join()}`);
    [olga, adam, mia, bob, nina] = await Promise.all(
      [1, 2, 3, 4, 5].map(() => ok(null, 'POST /users')),
    );
    [A, B] = [
      `/orgs/${(await ok(olga, 'POST /orgs')).id}`,
      `/orgs/${(await ok(bob, 'POST /orgs')).id}`,
    ];
    await enrol(olga, A, adam, ['admin']);
    await enrol(adam, A, mia, ['member']);
    await enrol(bob, B, adam, ['member']);
  });
  after(() => app.close().then(() => db.$client.close()));

  it('passes the type checker', () => {
    expect(typeErrors([join(ROOT, 'docs/examples/saas/main.ts')])).to.eql([]);
  });

  it('starts by its command [slow]', async () => {
    const [, ...args] = JSON.parse(read('package.json')).scripts['example:saas'].split(' ');
    const child = spawn(process.execPath, ['--import', 'tsx', ...args], {
      cwd: ROOT,
      env: { ...process.env, PORT: '0' },
    });
    try {
      const [output] = await once(child.stdout, 'data');
      const [address] = /http:\S+/.exec(output);
      expect((await fetch(`${address}/users`, { method: 'POST' })).status).to.equal(200);
    } finally {
      child.kill();
    }
  });

  it('keeps the last owner on every route, also when two remove each other at once', async () => {
    await expectRefused(olga, 409, [
      [`POST ${A}/leave`],
      [`DELETE ${A}/members/${olga.id}`],
      [`PATCH ${A}/members/${olga.id}`, { set: ['admin'] }],
    ]);
    await expectRefused(olga, 409, [
      [`PATCH ${A}/members/${adam.id}`, { set: ['owner'], from: ['member'] }],
    ]);
    await change(olga, A, adam, { set: ['owner'], from: ['admin'] });
    const both = [
      status(olga, `DELETE ${A}/members/${adam.id}`),
      status(adam, `DELETE ${A}/members/${olga.id}`),
    ];
    expect(await Promise.all(both)).to.have.members([200, 403]);
    expect([await status(mia, `POST ${A}/leave`), await status(mia, `POST ${A}/leave`)]).to.eql([
      200, 404,
    ]);
  });

  it('tells own notes from any, by a custom role that is given, edited and deleted', async () => {
    const [own, theirs] = [
      await ok(mia, `POST ${A}/notes`, { text: 'a' }),
      await ok(olga, `POST ${A}/notes`, { text: 'a' }),
    ];
    const edits = () =>
      Promise.all(
        [own, theirs].map(({ id }) => status(mia, `PUT ${A}/notes/${id}`, { text: 'b' })),
      );
    const role = await define(adam, A, ['note.edit_any']);
    expect(await edits()).to.eql([200, 403]);
    await change(adam, A, mia, { add: [role.name] });
    expect(await edits()).to.eql([200, 200]);
    await ok(adam, `PUT ${A}/roles/${role.id}`, { label: 'reader', permissions: ['note.read'] });
    expect(await edits()).to.eql([200, 403]);
    expect(await ok(adam, `DELETE ${A}/roles/${role.id}`)).to.eql({ holders: 1 });
    await ok(adam, `DELETE ${A}/members/${mia.id}`);
    expect(await edits()).to.eql([403, 403]);
  });

  it('pages through the members who can do something', async () => {
    const role = await define(olga, A, ['invoice.read']);
    await db.$client.query(
      'INSERT INTO memberships SELECT $1, gen_random_uuid(), $2 FROM generate_series(1, 24)',
      [A.slice(6), role.name],
    );
    const first = await ok(adam, `GET ${A}/members?can=invoice.read`);
    const second = await ok(adam, `GET ${A}/members?can=invoice.read&after=${first.at(-1).userId}`);
    expect([first.length, second.length]).to.eql([20, 5]);
  });

  it('answers 400 to input of the wrong shape', async () => {
    await expectRefused(olga, 400, [
      ...[
        undefined,
        [],
        { roles: [] },
        { set: 'admin' },
        { add: ['root'] },
        { set: [], orgId: 1 },
      ].map((body) => [`PATCH ${A}/members/${mia.id}`, body]),
      ...['admin', ['member,owner'], null].map((roles) => [
        `POST ${A}/invitations`,
        { userId: nina.id, roles },
      ]),
      ...['note.read', ['note.raed'], [{}]].map((permissions) => [
        `POST ${A}/roles`,
        { label: '', permissions },
      ]),
      ...['undefined', '0', `${B.slice(6)}%00`, `{${B.slice(6)}}`].map((id) => [
        `GET /orgs/${id}/options`,
      ]),
    ]);
  });

  describe('has no way into another organisation', () => {
    it("by its address, for another's owner, a stranger, or an owner of the users table", async () => {
      const { all } = await routesOf(A);
      await db.$client.query("UPDATE users SET roles = 'owner' WHERE id = $1", [nina.id]);
      for (const user of [bob, nina]) await expectRefused(user, 403, all);
      for (const user of [null, { token: 'none' }]) await expectRefused(user, 401, all);
      await expectRefused(bob, 403, [[`GET /orgs/${randomUUID()}/options`]]);
      await expectRefused(bob, 404, [[`POST ${A}/leave`]]);
    });

    it("by its things under one's own address, or by roles held in the other", async () => {
      const { onThings, role } = await routesOf(B);
      for (const user of [bob, adam]) await expectRefused(user, [400, 403, 404], onThings);
      await expectRefused(bob, 400, [[`PATCH ${B}/members/${adam.id}`, { add: [role.name] }]]);
      await db.$client.query('INSERT INTO memberships VALUES ($1, $2, $3)', [
        B.slice(6),
        nina.id,
        role.name,
      ]);
      const { id } = await ok(bob, `POST ${B}/notes`, { text: 'a', orgId: A.slice(6) });
      await expectRefused(nina, 403, [[`GET ${B}/notes/${id}`]]);
      await expectRefused(olga, 404, [[`GET ${A}/notes/${id}`]]);
    });

    it("by somebody else's invitation, one that is used up, or one whose sender was demoted", async () => {
      const [first, spare] = [
        await invite(adam, A, nina, ['admin']),
        await invite(olga, A, nina, ['owner']),
      ];
      expect(await accept(bob, first)).to.equal(404);
      expect(await Promise.all([accept(nina, first), accept(nina, first)])).to.have.members([
        200, 404,
      ]);
      await ok(olga, `DELETE ${A}/members/${nina.id}`);
      expect([await accept(nina, first), await accept(nina, spare)]).to.eql([404, 404]);
      const late = [await invite(adam, A, nina, ['admin']), await invite(adam, A, nina, [])];
      await expectRefused(adam, 409, [
        [`POST ${A}/invitations`, { userId: adam.id, roles: ['admin'] }],
      ]);
      await ok(olga, `DELETE ${A}/members/${adam.id}`);
      await expectRefused(
        nina,
        403,
        late.map(({ id }) => [`POST /invitations/${id}/accept`]),
      );
    });

    it('but for support, who may read everywhere and do no more', async () => {
      const [reading, ...others] = (await routesOf(A)).all;
      await db.$client.query("UPDATE users SET roles = 'support' WHERE id = $1", [nina.id]);
      await ok(nina, ...reading);
      await expectRefused(nina, 403, others);
    });
  });

  describe('has no way up', () => {
    it('for an admin, by a role of the policy or a custom one', async () => {
      const [strong, weak] = [
        await define(olga, A, ['invoice.read']),
        await define(adam, A, ['note.read']),
      ];
      await change(olga, A, mia, { add: [strong.name] });
      const { roles, permissions } = await ok(adam, `GET ${A}/options`);
      expect([roles, permissions.includes('invoice.read')]).to.eql([
        ['admin', weak.name, 'member'],
        false,
      ]);
      await expectRefused(adam, 403, [
        ...['owner', 'billing', 'support', strong.name].flatMap((role) => [
          [`PATCH ${A}/members/${adam.id}`, { add: [role] }],
          [`POST ${A}/invitations`, { userId: nina.id, roles: [role] }],
        ]),
        ...['invoice.read', 'member.manage', '*'].flatMap((name) => [
          [`POST ${A}/roles`, { label: '', permissions: [name] }],
          [`PUT ${A}/roles/${weak.id}`, { label: '', permissions: [name] }],
        ]),
        [`PUT ${A}/roles/${strong.id}`, { label: '', permissions: [] }],
        [`DELETE ${A}/roles/${strong.id}`],
        ...[olga, mia].flatMap(({ id }) => [
          [`PATCH ${A}/members/${id}`, { set: [] }],
          [`DELETE ${A}/members/${id}`],
        ]),
      ]);
    });

    it('by an invitation to a custom role that has grown since', async () => {
      const role = await define(adam, A, ['note.read']);
      const invitation = await invite(adam, A, nina, [role.name]);
      await ok(olga, `PUT ${A}/roles/${role.id}`, { label: '', permissions: ['invoice.read'] });
      expect(await accept(nina, invitation)).to.equal(403);
    });

    it("for a key, which also loses its owner's rights", async () => {
      const key = await ok(adam, 'POST /keys', { scopes: ['note.read', 'member.manage'] });
      const [reading, ...others] = (await routesOf(A)).all;
      await ok(key, ...reading);
      await expectRefused(key, 403, [
        ...others,
        ['POST /keys', { scopes: [] }],
        ['POST /orgs'],
        [`POST ${A}/leave`],
      ]);
      await expectRefused(adam, 400, [['POST /keys', { scopes: ['*'] }]]);
      await change(olga, A, adam, { set: [] });
      await expectRefused(key, 403, [reading]);
    });
  });
});
