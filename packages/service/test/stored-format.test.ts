import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mock } from 'node:test';
import { expect } from 'chai';
import { DataSource } from 'typeorm';
import { expectProblem, failureOf } from './support/client';
import { BIN, launch } from './support/command';
import { mount } from './support/mounted';
import { cleanUp, createStore, KINDS, PASSWORD, quickOnSqlite } from './support/stores';

const { SCHEMA } = require('../dist/cjs/database/schema.js');
const fixture = (name) => readFileSync(join(__dirname, 'fixtures', name), 'utf8');

/** What TypeORM would change to make the tables fit the entities. */
async function driftOf(kind, url) {
  const where = kind === 'sqlite' ? { type: 'better-sqlite3', database: url } : { type: kind, url };
  const dataSource = await new DataSource({ ...SCHEMA, ...where }).initialize();
  const { upQueries } = await dataSource.driver.createSchemaBuilder().log();
  await dataSource.destroy();
  return upQueries.map(({ query }) => query);
}

for (const kind of KINDS) {
  describe(`the database on ${quickOnSqlite(kind)}`, () => {
    const later = cleanUp();
    const start = (store) => mount(later, { databaseUrl: store.url });
    async function restore(release = '0.1') {
      const store = await createStore(kind, later);
      await store.exec(fixture(`${release}-${kind}.sql`));
      return store;
    }

    it('is made by the migrations just as the entities describe it', async () => {
      const store = await createStore(kind, later);
      await start(store);
      expect(await driftOf(kind, store.url)).to.deep.equal([]);
    });

    for (const [release, stale] of [
      ['0.1', []],
      ['0.1.0', ['retired']],
      ['0.2.0', ['retired']],
    ]) {
      it(`opens as release ${release} left it, with its passwords, names and ids`, async () => {
        const store = await restore(release);
        const { as, call } = await start(store);
        expect(await driftOf(kind, store.url)).to.deep.equal([]);
        const admin = await as('ADA');
        const user = { full_name: null, active: true, account_id: 2 };
        expect((await admin('GET /users')).body.items).to.deep.equal([
          { ...user, id: 1, username: 'Ada', account_id: 1, roles: ['admin'] },
          {
            ...user,
            id: 2,
            username: 'Straße',
            full_name: 'Zoë O’Neil',
            roles: ['member', 'manager'],
          },
          { ...user, id: 3, username: 'left', active: false, roles: stale },
        ]);
        expect((await admin('GET /users?permission=user.read')).body.total).to.equal(2);
        expect((await admin(`GET /users?q=${encodeURIComponent('ZOË')}`)).body.total).to.equal(1);
        const accounts = await (await as('STRASSE'))('GET /accounts');
        expect(accounts.body.items).to.deep.equal([{ id: 2, name: 'Acme' }]);
        expectProblem(await call('POST /login', { username: 'left', password: PASSWORD }), 401);
        const added = await admin('POST /users', { username: 'new', password: PASSWORD });
        expect(added.body.id, 'the id of a deleted user is skipped').to.equal(5);
      });

      it(`keeps the logins and logouts of release ${release}`, async () => {
        const { withToken, withHeaders } = await start(await restore(release));
        const { time, token, cookie, endedCookie } = JSON.parse(fixture(`${release}-logins.json`))[
          kind
        ];
        mock.timers.enable({ apis: ['Date'], now: time });
        later(() => mock.timers.reset());
        expect((await withToken(token)('GET /users/me')).body.username).to.equal('Ada');
        expect((await withHeaders({ cookie })('GET /users/me')).body.username).to.equal('Ada');
        expectProblem(await withHeaders({ cookie: endedCookie })('GET /users/me'), 401);
      });
    }

    it('keeps the history of release 0.2.0', async () => {
      const admin = await (await start(await restore('0.2.0'))).as('ada');
      await admin('DELETE /users/2/roles/member');
      const { items } = (await admin('GET /users/2/history')).body;
      expect(items.map(({ by, added, removed }) => [by, added, removed])).to.deep.equal([
        [1, [], ['member']],
        [4, ['manager'], []],
        [1, ['member'], []],
      ]);
    });

    it('loses nothing to a kill at any step of the migration [slow]', async () => {
      const store = await restore('0.1.0');
      await store.exec(`
        WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1200)
        INSERT INTO respo_users (username, name_key, full_name, active, account_id, password_hash, stamp)
        SELECT 'u' || i, 'u' || i, 'Émile', true, 1, '', '' FROM n`);
      const tables = ['users', 'accounts', 'signing_keys', 'ended_sessions', 'migrations'];
      async function contents() {
        const all = [];
        for (const name of tables)
          all.push(await store.query(`SELECT * FROM respo_${name} ORDER BY id`));
        return all;
      }
      const before = await contents();
      const args = ['--require', join(__dirname, 'support/kill-at.cjs'), BIN, 'users', 'list'];
      for (const KILL_AT of [
        'ALTER TABLE',
        'VALUES \\(502,',
        'INSERT INTO "respo_migrations"',
        '^COMMIT',
      ]) {
        const { ended } = launch(process.execPath, args, {
          env: { DATABASE_URL: store.url, KILL_AT },
        });
        expect((await ended).signal, KILL_AT).to.equal('SIGKILL');
        expect(await contents(), KILL_AT).to.deep.equal(before);
      }

      const admin = await (await start(store)).as('ada');
      expect((await admin(`GET /users?q=${encodeURIComponent('émile')}`)).body.total).to.equal(
        1200,
      );
      const keyed = before[0].map((row) => ({ ...row, search_key: true }));
      const [users] = await contents();
      expect(users.map((row) => ({ ...row, search_key: row.search_key !== null }))).to.eql(keyed);
      expect(await driftOf(kind, store.url)).to.deep.equal([]);
    });

    it('is refused once a newer release has migrated it', async () => {
      const store = await restore();
      await store.exec(`INSERT INTO respo_migrations (timestamp, name) VALUES (1, 'Later')`);
      expect((await failureOf(start(store))).message).to.match(/^DATABASE_URL: A newer.*Later/);
    });

    it('is refused with a damaged key, and gets a new key when that is deleted', async () => {
      const store = await restore();
      await store.exec(`UPDATE respo_signing_keys SET private_jwk = 'secret'`);
      expect((await failureOf(start(store))).message).to.match(/^(?!.*secret).*damaged/);
      await store.exec('DELETE FROM respo_signing_keys');
      const { as } = await start(store);
      expect((await (await as('ada'))('GET /users/me')).status).to.equal(200);
    });

    if (kind !== 'sqlite') return;

    it('is made private if others could read it', async () => {
      const store = await restore();
      chmodSync(store.url, 0o644);
      await start(store);
      const modes = ['', '-wal', '-shm'].map((end) => statSync(store.url + end).mode & 0o777);
      expect(modes).to.deep.equal([0o600, 0o600, 0o600]);
    });

    it('leaves alone a file that is no database', async () => {
      const store = await createStore(kind, later);
      writeFileSync(store.url, 'Some notes.');
      chmodSync(store.url, 0o644);
      expect((await failureOf(start(store))).message).to.match(/^DATABASE_URL: .*not a database/);
      expect(readFileSync(store.url, 'utf8')).to.equal('Some notes.');
      expect(statSync(store.url).mode & 0o777).to.equal(0o644);
    });
  });
}
