import { expect } from 'chai';
import { expectProblem } from './support/client';
import { run, serve } from './support/command';
import { mount } from './support/mounted';
import { cleanUp, createStore, KINDS, PASSWORD } from './support/stores';

for (const kind of KINDS) {
  describe(`two instances that start at once on an empty ${kind} database [slow]`, () => {
    const later = cleanUp(after);
    let store, servers;
    before(async () => {
      store = await createStore(kind, later);
      servers = await Promise.all([1, 2].map(() => serve(later, { DATABASE_URL: store.url })));
      await store.addAccount('first');
    });
    beforeEach(() => store.query('DELETE FROM respo_users'));

    it('migrate once, and make one key', async () => {
      expect(await store.query('SELECT * FROM respo_migrations')).to.have.length(2);
      expect(await store.query('SELECT * FROM respo_signing_keys')).to.have.length(1);
    });

    it('accept each other’s logins, and see each other’s revocations at once', async () => {
      const [one, two] = servers;
      await store.addUser('admin', 'admin');
      const id = await store.addUser('bob', '');
      const admin = one.withToken(await two.token('admin'));
      const bob = two.withToken(await one.token('bob'));
      for (let round = 0; round < 10; round++) {
        await admin(`PUT /users/${id}/roles/manager`);
        expect((await bob('GET /users')).status).to.equal(200);
        await admin(`DELETE /users/${id}/roles/manager`);
        expectProblem(await bob('GET /users'), 403);
      }
      const cookie = { cookie: await one.cookie('bob') };
      expect((await two.call('GET /users/me', undefined, cookie)).status).to.equal(200);
      await one.call('POST /session/end', undefined, cookie);
      expectProblem(await two.call('GET /users/me', undefined, cookie), 401);
    });

    it('both end a lock-out when an admin or the command sets the password', async () => {
      await store.addUser('admin', 'admin');
      const id = await store.addUser('bob', '');
      const admin = await servers[0].as('admin');
      const logIn = (password) =>
        Promise.all(
          servers.map(
            async ({ call }) => (await call('POST /login', { username: 'bob', password })).status,
          ),
        );
      const command = ['users', 'set-password', 'bob', '--password-stdin'];
      for (const reset of [
        () => admin(`PATCH /users/${id}`, { password: PASSWORD }),
        () => run(command, { env: { DATABASE_URL: store.url }, input: PASSWORD }),
      ]) {
        for (let n = 0; n < 10; n++) expect(await logIn('forgotten')).to.deep.equal([401, 401]);
        await admin(`PATCH /users/${id}`, { full_name: 'No new password', active: true });
        expect(await logIn(PASSWORD)).to.deep.equal([429, 429]);
        await reset();
        expect(await logIn(PASSWORD)).to.deep.equal([200, 200]);
      }
    });

    for (const [route, body] of [
      ['DELETE /users/:id'],
      ['DELETE /users/:id/roles/admin'],
      ['PATCH /users/:id', { active: false }],
    ]) {
      it(`keep one of the last two admins, when both send ${route} at once`, async () => {
        for (let round = 0; round < 12; round++) {
          await store.query('DELETE FROM respo_users');
          const ids = [await store.addUser('a', 'admin'), await store.addUser('b', 'admin')];
          // In turn: on one instance or two, and against themselves or each other.
          const calls = [await servers[0].as('a'), await servers[round % 3 ? 1 : 0].as('b')];
          const answers = await Promise.all(
            calls.map((call, n) => call(route.replace(':id', ids[(n + round) % 2]), body)),
          );
          const [won, lost] = answers.map(({ status }) => status).sort();
          expect(won).to.be.oneOf([200, 204]);
          expect(lost).to.be.oneOf([401, 403, 409]);
          const left = `SELECT id FROM respo_users WHERE active AND roles = 'admin'`;
          expect(await store.query(left)).to.have.length(1);
        }
      });
    }
  });

  describe(`a service on ${kind} that is killed during writes [slow]`, () => {
    const later = cleanUp();

    it('has lost nothing that it acknowledged', async () => {
      const store = await createStore(kind, later);
      let server = await serve(later, { DATABASE_URL: store.url });
      await store.addAccount('first');
      await store.addUser('admin', 'admin');
      const token = await server.token('admin');
      const acknowledged = { accounts: [], users: [], revoked: [] };
      const managers = [];
      for (let n = 0; n < 100; n++) managers.push(await store.addUser(`m${n}`, 'manager'));
      let next = 0;

      for (const enough of [10, 25]) {
        const admin = server.withToken(token);
        async function write() {
          const name = `n${next++}`;
          const id = managers.pop();
          const revoked = await admin(`DELETE /users/${id}/roles/manager`);
          acknowledged.revoked.push(revoked.body);
          if (acknowledged.revoked.length === enough) server.child.kill('SIGKILL');
          acknowledged.accounts.push((await admin('POST /accounts', { name })).body);
          const added = await admin('POST /users', { username: name, password: PASSWORD });
          acknowledged.users.push(added.body);
          return write();
        }
        await Promise.allSettled(Array.from({ length: 6 }, write));
        expect(await server.ended).to.include({ signal: 'SIGKILL' });

        server = await serve(later, { DATABASE_URL: store.url });
        const all = async (path) =>
          (await server.withToken(token)(`GET ${path}?limit=1000`)).body.items;
        expect(await all('/accounts')).to.deep.include.members(acknowledged.accounts);
        const users = [...acknowledged.users, ...acknowledged.revoked];
        expect(await all('/users')).to.deep.include.members(users);
        const { users: rows, history } = await store.snapshot();
        expect(
          history.filter(({ removed }) => removed === 'manager').map((row) => row.user_id),
          'a record of each revocation, and of no other',
        ).to.have.members(rows.filter(({ roles }) => roles === '').map(({ id }) => id));
      }
      expect(acknowledged.users).not.to.be.empty;
    });
  });
}

describe('many instances on Postgres [slow]', () => {
  const later = cleanUp();

  it('start in the same instant, also where transactions are serializable by default', async () => {
    const store = await createStore('postgres', later);
    const name = new URL(store.url).pathname.slice(1);
    await store.query(`ALTER DATABASE ${name} SET default_transaction_isolation = serializable`);
    await Promise.all([1, 2, 3, 4].map(() => mount(later, { databaseUrl: store.url })));
    expect(await store.query('SELECT * FROM respo_signing_keys')).to.have.length(1);
  });
});
