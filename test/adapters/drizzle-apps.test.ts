// Drizzle as applications set it up: their queries, casings, caches, replicas and drivers.
import { RespoClient } from '@respo/core';
import { expect } from 'chai';
import { describeApps, DRIZZLES, failureOf, outcomeOf, refuses } from './support/apps';
import { KINDS, openDatabase } from './support/databases';
import { adapter, connectDrizzle, dialectOf, orm } from './support/drizzle';
import { VERSION } from './support/drizzle-drivers';
import { model } from './support/policy';

const {
  addRole,
  auditRoles,
  changeRoles,
  grantRole,
  hasPermission,
  hasRole,
  repairRoles,
  revokeRole,
} = adapter;
const { eq, sql } = orm;

describeApps(
  'Applications',
  (app) => {
    const { kind } = app;
    const core = dialectOf(kind);
    const { table, int, text, respoColumn } = core;

    /** Runs `work` on another instance of Drizzle, with these options. */
    async function withDb(options, work, database = app.database) {
      const other = await connectDrizzle(database, app.driver, options);
      try {
        return await work(other.db, other);
      } finally {
        await other.close();
      }
    }

    it('get a client from every kind of query, and can filter in each', async () => {
      const { db } = app;
      const users = app.users.table;
      await app.seed([' staff,,Ghost', 'r1']);
      const other = core.alias(users, 'other');
      const sub = db.select().from(users).as('sub');
      const cte = db.$with('cte').as(db.select().from(users));
      const admins = ({ roles }) =>
        orm.and(
          hasRole(roles, 'admin', model),
          adapter.respoTable(db, roles, { model }).hasRole('admin'),
        );
      const results = [
        await db.select().from(users).where(admins(users)),
        await db
          .select({ roles: other.roles })
          .from(users)
          .innerJoin(other, admins(other))
          .where(eq(users.id, 2)),
        await db.select().from(sub).where(admins(sub)),
        await db.with(cte).select().from(cte).where(admins(cte)),
        ...(kind === 'mysql'
          ? []
          : [await db.update(users).set({ name: 'ann' }).where(admins(users)).returning()]),
      ];
      for (const rows of results) {
        expect(
          rows.map(({ roles }) => roles instanceof RespoClient && JSON.stringify(roles)),
        ).to.eql(['["staff","Ghost"]']);
      }
      const may = hasPermission(users.roles, 'user.update', model);
      expect(await db.select({ may }).from(users).orderBy(users.id)).to.eql([
        { may: true },
        { may: false },
      ]);
    });

    // On MariaDB, Drizzle's nested queries fail whatever the column.
    if (kind !== 'mysql') {
      it('get clients from a relational query', async () => {
        const schema = { users: app.users.table, checked: app.checked.table };
        await app.seed(['admin', 'r1']);
        await app.seed(['editor'], 'checked');
        const link = { fields: [schema.users.id], references: [schema.checked.id] };
        const options =
          VERSION === '1.0'
            ? {
                relations: orm.defineRelations(schema, (r) => ({
                  users: { twin: r.one.checked({ from: r.users.id, to: r.checked.id }) },
                })),
              }
            : {
                schema: {
                  ...schema,
                  links: orm.relations(schema.users, ({ one }) => ({
                    twin: one(schema.checked, link),
                  })),
                },
              };
        const filter = ({ roles }) =>
          orm.and(
            hasRole(roles, 'admin', model),
            adapter.respoTable(app.db, roles, { model }).hasRole('admin'),
          );
        const where = VERSION === '1.0' ? { RAW: filter } : filter;
        const found = await withDb(options, (db) =>
          db.query.users.findMany({ where, with: { twin: true } }),
        );
        expect(found.map(({ twin }) => twin.roles.hasRole('editor', model))).to.eql([true]);
        await refuses(app.checked.update({}, found[0].twin), 'UNSAFE_SAVE');
      });
    }

    if (app.driver === 'node-postgres') {
      it('get no help with SQL of their own', async () => {
        const users = app.users.table;
        await app.seed(['admin,r1']);
        const [{ all }] = await app.db.select({ all: sql`json_agg(${users.roles})` }).from(users);
        expect(all).to.eql(['admin,r1']);
        await app.users.update({}, { roles: sql`${new RespoClient('admin')}` });
        expect(await app.cells()).to.eql(['["admin"]']);
      });
    }

    it('get null for NULL, in a column that may have it', async () => {
      await app.seed([null], 'legacy');
      expect((await app.legacy.load(1)).roles).to.equal(null);
    });

    it('are told what is wrong with a call', async () => {
      const { db } = app;
      const users = app.users.table;
      const other = core.customType({ dataType: () => 'text', fromDriver: JSON.parse });
      const keyless = table('users', { roles: respoColumn(), json: other('name') });
      const grant = (...args) => grantRole(...args, 'admin', model);
      await app.seed(['']);
      for (const [call, message] of [
        [() => hasRole(users.name, 'admin', model), /hasRole takes a column/],
        [() => addRole(keyless.json, 'admin', model), /addRole takes a column/],
        [() => addRole(addRole(users.roles, 'r1', model), 'r2', model), /addRole takes a column/],
        [() => grant(db, users, 'all'), /grantRole takes a column/],
        [() => grant(users.roles, users.roles, 'all'), /first argument/],
        [() => grant(db, core.alias(users, 'other').roles, 'all'), /alias/],
        [() => grant(db, keyless.roles, 'all'), /primary key/],
        ...[sql``, sql` (true)`, orm.notInArray(users.id, [])].map((where) => [
          () => grant(db, users.roles, where),
          /no SQL condition/,
        ]),
        [() => grant(db, users.roles, eq(users.id, { id: 1 })), /an object/],
        [() => respoColumn('roles', { defaultValue: 'r1' }), /options of respoColumn/],
        [() => respoColumn({ model: undefined }), /RespoModel/],
        [
          () => adapter.respoIndex(kind === 'postgres' ? users.name : users.roles),
          /of a Postgres table/,
        ],
      ])
        await refuses(call, 'USAGE', message);
      await refuses(() => respoColumn({ model, default: ['admni'] }), 'UNKNOWN_ROLE');
      expect(await app.cells()).to.eql(['']);
    });

    it("can have a filter in a table's own callback", async () => {
      const guarded = table('users', { id: int('id'), roles: respoColumn('roles') }, (t) => [
        core.check('staff_only', hasRole(t.roles, 'admin', model)),
      ]);
      const [{ value }] = core.getTableConfig(guarded).checks;
      await app.seed(['r1', 'owner']);
      expect(await app.db.select({ id: guarded.id }).from(guarded).where(value)).to.eql([
        { id: 2 },
      ]);
    });

    it('keep an OR of a raw where to itself', async () => {
      await app.seed(['admin', 'r1', 'r1']);
      expect(await app.users.grant(sql`id = 1 OR id = 2`, 'admin', model)).to.equal(1);
      expect(await app.cells()).to.eql(['admin', 'r1,admin', 'r1']);
    });

    it('can leave the names to a casing, in a schema', async () => {
      const path = kind === 'postgres' ? '"My.Schema".team_members' : 'team_members';
      if (kind === 'postgres') await app.sql('CREATE SCHEMA "My.Schema"');
      await app.sql(`CREATE TABLE ${path} (user_id integer PRIMARY KEY, team_roles varchar(12))`);
      await app.sql(`INSERT INTO ${path} VALUES (1, 'editor'), (2, 'editor')`);
      const home = VERSION === '1.0' ? core.snakeCase : { table, schema: core.pgSchema };
      const columns = { userId: int().primaryKey(), teamRoles: respoColumn() };
      const { teamRoles } = (kind === 'postgres' ? home.schema('My.Schema') : home).table(
        'team_members',
        columns,
      );
      await withDb({ casing: 'snake_case' }, async (db) => {
        if (kind !== 'sqlite')
          await refuses(
            grantRole(db, teamRoles, 'all', 'admin_ro', model),
            'INVALID_VALUE',
            /team_roles/,
          );
        expect(await grantRole(db, teamRoles, 'all', 'admin', model)).to.equal(2);
        expect((await auditRoles(db, teamRoles, model)).roles).to.eql({ admin: 2, editor: 2 });
      });
    });

    it('are never answered from a cache or a replica', async () => {
      const users = app.users.table;
      const [entries, mutated] = [new Map(), []];
      // The release candidate of 1.0 has no cache.
      const Cache = VERSION === '1.0' ? Object : require('drizzle-orm/cache/core').Cache;
      const cache = Object.assign(new Cache(), {
        strategy: () => 'all',
        get: async (key) => entries.get(key),
        put: async (key, rows) => void entries.set(key, rows),
        onMutate: async ({ tables }) => void mutated.push(...tables),
      });
      const replica = await openDatabase(kind);
      await app.seed(['r1']);
      const check = async (db) => {
        const revoke = () => revokeRole(db, users.roles, eq(users.id, 1), 'admin', model);
        expect([await revoke(), (await auditRoles(db, users.roles, model)).roles]).to.eql([
          0,
          { r1: 1 },
        ]);
        await app.setCell(1, 'admin');
        expect([(await auditRoles(db, users.roles, model)).roles, await revoke()]).to.eql([
          { admin: 1 },
          1,
        ]);
      };
      await withDb({ cache }, (db) =>
        withDb({}, (stale) => check(core.withReplicas(db, [stale])), replica),
      ).finally(replica.drop);
      // A synchronous driver has no cache.
      if (Cache !== Object && app.driver !== 'better-sqlite3') expect(mutated).to.eql(['users']);
    });

    if (kind === 'sqlite') {
      it('read a blob as text, and send no statement of over 100 kB', async () => {
        await app.seed(
          Array.from({ length: 600 }, (_, index) => `staff, ${'org:member.'.repeat(8)}${index}`),
        );
        await app.sql("UPDATE users SET roles = CAST('admin' AS BLOB) WHERE id = 1");
        expect((await app.users.load(1)).roles.roles).to.eql(['admin']);
        app.queries.length = 0;
        expect(await repairRoles(app.db, app.users.table.roles, model)).to.equal(599);
        expect(Math.max(...app.queries.map(({ length }) => length))).to.be.within(1000, 100_000);
      });
    }

    if (app.driver === 'better-sqlite3') {
      it('are refused a call that would outlive its transaction', async () => {
        const users = app.users.table;
        await app.seed(['r1']);
        let call;
        app.db.transaction((tx) => {
          call = refuses(grantRole(tx, users.roles, 'all', 'admin', model), 'USAGE', /outside it/);
          tx.update(users)
            .set({ roles: addRole(users.roles, 'r2', model) })
            .run();
        });
        await call;
        expect(await app.cells()).to.eql(['r1,r2']);
      });
    }

    if (!['node-postgres', 'mysql2'].includes(app.driver)) return;
    const keep = { role: 'owner', among: 'all' };

    it("with one connection, neither end the application's transaction nor undo its writes", async () => {
      const users = app.users.table;
      await app.seed(['owner', 'owner', 'admin']);
      await withDb({ sole: true }, async (db, connection) => {
        const clear = (id, options) =>
          changeRoles(db, users.roles, eq(users.id, id), { set: [] }, model, options);
        await connection.sql('BEGIN');
        expect(await grantRole(db, users.roles, 'all', 'r1', model)).to.equal(3);
        await refuses(grantRole(db, users.roles, 'all', 'auditor', model), 'CONSTRAINT');
        await clear(3);
        await connection.sql('ROLLBACK');
        expect(await app.cells()).to.eql(['owner', 'owner', 'admin']);

        const both = await Promise.all([1, 2].map((id) => outcomeOf(() => clear(id, { keep }))));
        expect(both).to.eql(['saved', 'LAST_HOLDER']);
        connection.queries.push = (text) =>
          /^select/.test(text) &&
          setImmediate(() => connection.sql("UPDATE users SET roles = '' WHERE id = 3"));
        await refuses(clear(2, { keep }), 'LAST_HOLDER');
      });
      expect(await app.cells()).to.eql(['', 'owner', '']);
    });

    it('with one connection, revoke what was granted after a transaction by hand began', async () => {
      const users = app.users.table;
      await app.seed(['', '']);
      await withDb({ sole: true }, async (db, connection) => {
        await connection.sql('BEGIN');
        await connection.sql('SELECT * FROM users');
        await app.sql("UPDATE users SET roles = 'admin'");
        await app.seed(['admin'], 'users', 3);
        expect(await revokeRole(db, users.roles, eq(users.id, 1), 'admin', model)).to.equal(1);
        for (const id of [2, 3])
          await changeRoles(db, users.roles, eq(users.id, id), { remove: ['admin'] }, model);
        await connection.sql('COMMIT');
      });
      expect(await app.cells()).to.eql(['', '', '']);
    });

    /** Drizzle's own driver for a database behind HTTP, which has no transactions. `before` runs ahead of each statement. */
    const overHttp = (before = () => {}) =>
      require(`drizzle-orm/${kind === 'mysql' ? 'mysql' : 'pg'}-proxy`).drizzle(
        async (query, values, method) => {
          await before(query);
          const { $client: client } = app.db;
          if (kind === 'postgres')
            return client.query({
              text: query,
              values,
              rowMode: method === 'all' ? 'array' : undefined,
            });
          const result = await (client.promise?.() ?? client).query({
            sql: query,
            values,
            rowsAsArray: method === 'all',
          });
          return { rows: method === 'all' ? result[0] : result };
        },
      );

    it('with no transactions, do all that one statement can, and refuse the rest', async () => {
      const [db, users] = [overHttp(), app.users.table];
      await app.seed(['owner', ' staff', 'auditor']);
      const change = (options) =>
        changeRoles(db, users.roles, eq(users.id, 2), { set: ['r2'] }, model, options);
      await refuses(grantRole(db, users.roles, 'all', 'admin', model), 'CONSTRAINT');
      expect(await grantRole(db, users.roles, 'all', 'r1', model)).to.equal(3);
      expect(await revokeRole(db, users.roles, 'all', 'auditor', model)).to.equal(1);
      expect(await repairRoles(db, users.roles, model)).to.equal(1);
      for (const options of [{ keep }, { byRow: eq(users.id, 1) }])
        await refuses(change(options), 'USAGE', /need a transaction/);
      await refuses(change({ by: 'admin' }), 'NOT_ALLOWED');
      expect((await change({ by: 'owner' })).before).to.eql(['admin', 'r1']);
      expect(await app.cells()).to.eql(['owner,r1', 'r2', 'r1']);
    });

    it('with no transactions, judge what another writer has made of a row', async () => {
      const users = app.users.table;
      const between = (statement) =>
        overHttp((query) => /^update/.test(query) && app.sql(statement));
      await app.seed(['', '']);
      const rival = between("UPDATE users SET roles = 'auditor' WHERE id = 2");
      await refuses(grantRole(rival, users.roles, 'all', 'admin', model), 'CONSTRAINT');
      await app.sql("UPDATE users SET name = 'ours' WHERE id = 1");
      const mover = between("UPDATE users SET name = 'theirs' WHERE id = 1");
      expect(
        await changeRoles(mover, users.roles, eq(users.name, 'ours'), { add: ['r1'] }, model),
      ).to.equal(undefined);
      expect(await app.cells()).to.eql(['', 'auditor']);

      const broken = overHttp(
        (query) => /^update/.test(query) && Promise.reject(new Error('down')),
      );
      const error = await failureOf(
        grantRole(broken, users.roles, eq(users.id, 1), 'admin', model),
      );
      expect((error.cause ?? error).message).to.equal('down');
    });

    /** The application's database, with some members replaced. */
    const dbWith = (members) => Object.assign(Object.create(app.db), members);

    it('do not take one failure to begin a transaction for a driver that has none', async () => {
      const users = app.users.table;
      await app.seed(['owner', 'owner']);
      let tries = 0;
      const flaky = dbWith({
        transaction: (work) =>
          tries++ ? app.db.transaction(work) : Promise.reject(new Error('No transactions support')),
      });
      await changeRoles(flaky, users.roles, eq(users.id, 1), { set: [] }, model, { keep });
      expect([tries, await app.cells()]).to.eql([2, ['', 'owner']]);
    });

    it('are refused a database whose queries are no promises', async () => {
      const lazy = dbWith({
        select: (fields) => ({
          from: (from) => Object.assign(app.db.select(fields).from(from), { then: undefined }),
        }),
      });
      await refuses(
        revokeRole(lazy, app.users.table.roles, 'all', 'admin', model),
        'USAGE',
        /no promises/,
      );
    });

    if (kind === 'mysql') {
      it('are told of a driver that does not count the rows that it wrote', async () => {
        await app.seed(['admin']);
        const silent = dbWith({ update: () => ({ set: () => ({ where: async () => ({}) }) }) });
        await refuses(
          revokeRole(silent, app.users.table.roles, 'all', 'admin', model),
          'UNSAFE_SAVE',
          /how many rows/,
        );
      });
    }

    if (kind !== 'postgres') return;
    it('with no transactions, do not take a write that a trigger drops for done', async () => {
      await app.seed(['admin', 'admin'], 'legacy');
      await app.sql(`CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
        CREATE TRIGGER skip BEFORE UPDATE ON legacy FOR EACH ROW WHEN (OLD.id = 2) EXECUTE FUNCTION skip()`);
      await refuses(
        revokeRole(overHttp(), app.legacy.table.roles, 'all', 'admin', model),
        'UNSAFE_SAVE',
      );
      const grant = () => grantRole(overHttp(), app.legacy.table.roles, 'all', 'r1', model);
      await refuses(grant(), 'UNSAFE_SAVE');
      expect(await app.cells('legacy')).to.eql(['r1', 'admin']);
      await app.sql('DROP TRIGGER skip ON legacy');
    });

    it('pass on a failure to open a transaction', async () => {
      const missing = {
        kind,
        url: Object.assign(new URL(app.database.url), { pathname: '/no_such_database' }).href,
      };
      const users = table('users', { id: int().primaryKey(), name: text(), roles: respoColumn() });
      const error = await withDb(
        {},
        (db) => failureOf(changeRoles(db, users.roles, eq(users.id, 1), {}, model)),
        missing,
      );
      expect((error.cause ?? error).message).to.include('no_such_database');
    });
  },
  KINDS,
  DRIZZLES,
);
