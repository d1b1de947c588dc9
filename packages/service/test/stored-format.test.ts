import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mock } from 'node:test';
import { expect } from 'chai';
import { DataSource } from 'typeorm';
import { expectProblem, failureOf } from './support/client';
import { mount } from './support/mounted';
import { cleanUp, createStore, KINDS, PASSWORD } from './support/stores';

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
  describe(`the database on ${kind}`, () => {
    const later = cleanUp();
    const start = (store) => mount(later, { databaseUrl: store.url });
    async function restore() {
      const store = await createStore(kind, later);
      await store.exec(fixture(`0.1-${kind}.sql`));
      return store;
    }

    it('is made by the migrations just as the entities describe it', async () => {
      const store = await createStore(kind, later);
      await start(store);
      expect(await driftOf(kind, store.url)).to.deep.equal([]);
    });

    it('opens as release 0.1 left it, with its passwords, names and ids', async () => {
      const store = await restore();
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
        { ...user, id: 3, username: 'left', active: false, roles: [] },
      ]);
      expect((await admin('GET /users?permission=user.read')).body.total).to.equal(2);
      const accounts = await (await as('STRASSE'))('GET /accounts');
      expect(accounts.body.items).to.deep.equal([{ id: 2, name: 'Acme' }]);
      expectProblem(await call('POST /login', { username: 'left', password: PASSWORD }), 401);
      const added = await admin('POST /users', { username: 'new', password: PASSWORD });
      expect(added.body.id, 'the id of a deleted user is skipped').to.equal(5);
    });

    it('keeps the logins and logouts of release 0.1', async () => {
      const { withToken, withHeaders } = await start(await restore());
      const { time, token, cookie, endedCookie } = JSON.parse(fixture('0.1-logins.json'))[kind];
      mock.timers.enable({ apis: ['Date'], now: time });
      later(() => mock.timers.reset());
      expect((await withToken(token)('GET /users/me')).body.username).to.equal('Ada');
      expect((await withHeaders({ cookie })('GET /users/me')).body.username).to.equal('Ada');
      expectProblem(await withHeaders({ cookie: endedCookie })('GET /users/me'), 401);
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
