import { expect } from 'chai';
import fc from 'fast-check';
import { RespoClient } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { randomPolicy } from '../support/random-policy';
import { describeAllApps, failureOf, refuses } from './support/apps';
import { model } from './support/policy';

// Cells that a careless filter would take for `admin`, or trip over.
const NEAR_MISSES = [
  ...[
    'admin_ro',
    'adminxro',
    'Admin',
    'ADMIN',
    'ad min',
    'ad,min',
    'xadmin',
    'admin.',
    'ádmin',
    'ａdmin',
    '%',
    '_____',
  ],
  ...[
    'admin\t',
    '\tadmin',
    'admin\n',
    'x\nadmin',
    'admin\u00a0',
    '\ufeffadmin',
    'admin\u200b',
    'admin\u0001',
    'admin😀',
  ],
  ...[
    '"admin"',
    'admin"',
    'x","admin"',
    "admin'",
    'admin\\',
    '\\,x',
    '\\u0061dmin',
    '["admin"]',
    '{admin}',
    'x'.repeat(70),
  ],
];

/** What the column may be in a table that was there before respo. */
const OTHER_TYPES = {
  sqlite: ['VARCHAR(255) COLLATE NOCASE', 'TEXT COLLATE RTRIM'],
  postgres: ['VARCHAR(700)', 'VARCHAR(700) COLLATE caseless'],
  mysql: [
    'utf8mb4_general_ci',
    'utf8mb4_unicode_ci',
    'utf8mb4_bin',
    'utf8mb3_general_ci',
    'latin1_swedish_ci',
  ].map((collation) => `VARCHAR(700) COLLATE ${collation}`),
};

const idsWhere = (cells, test) =>
  cells.flatMap((cell, index) => (test(new RespoClient(cell)) ? [index + 1] : []));

describeAllApps('Filters', (app) => {
  const ids = (roles) => app.users.ids({ roles });
  const CELLS = ['', 'default', 'editor,r1', 'r1,admin', 'staff', 'admin_ro', 'owner,r2'];

  it('follow includes and former names, or with `direct` only former names', async () => {
    await app.seed(CELLS);
    expect(await ids(app.hasRole('admin', model))).to.eql([4, 5, 7]);
    expect(await ids(app.hasRole('admin', model, { direct: true }))).to.eql([4, 5]);
    expect(await ids(app.hasPermission('post.create', model))).to.eql([3, 4, 5, 7]);
    expect(await ids(app.hasPermission('post.delete', model))).to.eql([]);
    expect(await ids(app.not(app.hasPermission('post.delete', model)))).to.have.length(
      CELLS.length,
    );
  });

  it('match no cell that only looks right, also right after one that is', async () => {
    const misses =
      app.kind === 'postgres' ? NEAR_MISSES : [...NEAR_MISSES, 'admin\0', 'admin\0x', '\0admin'];
    const cells = [
      null,
      ...misses.flatMap((miss) => ['admin', miss, `${miss},  admin ,`, `r1,${miss}`]),
    ];
    await app.seed(cells, 'legacy');
    const filter = app.hasRole('admin', model);
    const isAdmin = (client) => client.hasRole('admin', model);
    expect(await app.legacy.ids({ roles: filter })).to.eql(idsWhere(cells, isAdmin));
    expect(await app.legacy.ids({ roles: app.not(filter) })).to.eql(
      idsWhere(cells, (client) => !isAdmin(client)),
    );
  });

  async function checkRandomFilters(numRuns) {
    const cases = randomPolicy.chain((policy) => {
      const names = policy.roles.flatMap(({ name, renamed_from = [] }) => [name, ...renamed_from]);
      const name = fc.constantFrom(...names);
      const entry = fc.oneof(
        name,
        name.map((each) => ` ${each}  `),
        name.map((each) => each.toUpperCase()),
        name.map((each) => each.toLowerCase()),
        fc
          .tuple(name, fc.constantFrom(...'x_-.:/ ,', '  ', ''))
          .map(([each, other]) => each.replace(/[\W_]/, other)),
        fc
          .tuple(name, fc.constantFrom('\t', '_', 'x', ' x', '"', '\\'))
          .map((parts) => parts.join('')),
        fc.constantFrom('', ' ', ...NEAR_MISSES),
      );
      const cell = fc.option(fc.array(entry, { maxLength: 4 }).map((entries) => entries.join()));
      return fc.tuple(
        fc.constant(policy),
        fc.array(cell, { minLength: 30, maxLength: 30 }),
        fc.nat(),
        fc.boolean(),
      );
    });
    const property = fc.asyncProperty(cases, async ([policy, cells, pick, direct]) => {
      const random = definePolicy(policy);
      await app.sql('DELETE FROM legacy');
      await app.seed(cells, 'legacy');
      const role = random.roles[pick % random.roles.length];
      const permission = random.permissions[pick % random.permissions.length];
      const several = random.roles.slice(pick % random.roles.length).slice(0, 3);
      for (const [filter, test] of [
        [
          app.hasRole(several, random, { direct }),
          (client) => several.some((each) => client.hasRole(each, random, { direct })),
        ],
        [
          app.hasRole(role, random, { direct }),
          (client) => client.hasRole(role, random, { direct }),
        ],
        [
          app.hasPermission(permission, random),
          (client) => client.hasPermission(permission, random),
        ],
      ]) {
        expect(await app.legacy.ids({ roles: filter })).to.eql(idsWhere(cells, test));
        expect(await app.legacy.ids({ roles: app.not(filter) })).to.eql(
          idsWhere(cells, (client) => !test(client)),
        );
      }
    });
    await fc.assert(property, {
      seed: 20261221,
      numRuns: Number(process.env.RESPO_RUNS ?? numRuns),
    });
  }

  it('select just the rows that the client says, for random policies and untidy cells', () =>
    checkRandomFilters(25));

  for (const type of OTHER_TYPES[app.kind]) {
    it(`are as exact, and so is a revocation, on a column of ${type}`, async () => {
      const retype = async (to) => {
        await app.sql('ALTER TABLE legacy DROP COLUMN "value"');
        await app.sql(`ALTER TABLE legacy ADD COLUMN "value" ${to}`);
      };
      if (type.endsWith('caseless')) {
        await app.sql(
          `CREATE COLLATION IF NOT EXISTS caseless (provider = icu, locale = 'und-u-ks-level1', deterministic = false)`,
        );
      }
      await retype(type);
      try {
        await app.seed(['Admin', 'admin', 'ádmin', 'admin ', 'ADMIN', 'admin'], 'legacy');
        expect(await app.legacy.ids({ roles: app.hasRole('admin', model) })).to.eql([2, 4, 6]);
        expect(await app.legacy.revoke('all', 'admin', model)).to.equal(3);
        expect(await app.cells('legacy')).to.eql(['Admin', '', 'ádmin', '', 'ADMIN', '']);
        // The older character sets cannot hold the random cells.
        if (!/latin1|utf8mb3/.test(type)) await checkRandomFilters(10);
      } finally {
        await retype('TEXT');
      }
    });
  }

  it('take no part of a name for a pattern, a parameter or a property', async () => {
    const names = [
      'a.b',
      'a_c',
      'a-d',
      'a e',
      'a/f',
      'a:id',
      'x:orm_param_0',
      'x User.name y',
      'x name y',
      'a--g',
    ];
    const own = definePolicy({ permissions: [], roles: names.map((name) => ({ name })) });
    const cells = names.flatMap((name) => [
      name,
      ...['x', '', '  '].map((other) => name.replace(/[\W_]/, other)),
    ]);
    await app.seed(cells);
    for (const name of names) {
      const id = cells.indexOf(name) + 1;
      expect(await ids(app.hasRole(name, own)), name).to.eql([id]);
      expect(await app.users.grant({ id: 2 }, name, own)).to.equal(1);
      expect(await app.users.revoke(app.users.withIds([id, 2, 3]), name, own)).to.equal(2);
    }
    expect(await app.cells()).to.eql(cells.map((cell) => (names.includes(cell) ? '' : cell)));
  });

  it('take a list of roles for any of them, and a list nowhere else', async () => {
    await app.seed(CELLS);
    expect(await ids(app.hasRole(['admin_ro', 'admin'], model))).to.eql([4, 5, 6, 7]);
    expect(await ids(app.hasRole(['editor', 'admin'], model, { direct: true }))).to.eql([3, 4, 5]);
    await refuses(() => ids(app.hasRole([], model)), 'USAGE', /empty/);
    await refuses(() => ids(app.hasRole(['admin', 'admni'], model)), 'UNKNOWN_ROLE', /"admni"/);
    await refuses(
      () => ids(app.hasPermission(['user.read'], model)),
      'UNKNOWN_PERMISSION',
      /Expected one/,
    );
    await refuses(
      () => app.users.grant('all', ['r1', 'r2'], model),
      'UNKNOWN_ROLE',
      /Expected one/,
    );
    expect(await app.cells()).to.eql(CELLS);
  });

  it('work with names that each start with the one before, beside cells full of junk', async () => {
    const roles = Array.from({ length: 128 }, (_, index) => ({
      name: 'a'.repeat(index + 1),
      permissions: 'p:q',
    }));
    const nested = definePolicy({ permissions: ['p:q'], roles });
    await app.seed([
      'a'.repeat(100),
      'a'.repeat(129),
      `${' '.repeat(30_000)}x${','.repeat(30_000)}aa`,
    ]);
    expect(await ids(app.hasPermission('p:q', nested))).to.eql([1, 3]);
  });

  it('combine with not, and, or and other operators, and can be used twice', async () => {
    await app.seed(CELLS);
    const [admin, r1] = [app.hasRole('admin', model), app.hasRole('r1', model)];
    expect(await ids(app.and(admin, r1))).to.eql([4]);
    expect(await ids(app.or(admin, r1))).to.eql([3, 4, 5, 7]);
    expect(await ids(app.and(admin, admin, app.not(r1)))).to.eql([5, 7]);
    expect(await ids(app.not(app.or(admin, r1)))).to.eql([1, 2, 6]);
    expect(await ids(app.or(app.and(admin, r1), app.like('def%')))).to.eql([2, 4]);
    expect(await app.users.ids({ id: 4, roles: app.or(admin, r1) })).to.eql([4]);
  });

  it('work in counts, updates and deletes', async () => {
    await app.seed([...CELLS, null], 'legacy');
    const admin = app.hasRole('admin', model);
    expect(await app.legacy.count({ roles: admin })).to.equal(3);
    await app.legacy.update(
      { roles: app.and(admin, app.not(app.hasRole('r1', model))) },
      { roles: 'owner' },
    );
    await app.legacy.delete({ roles: app.not(admin) });
    expect(await app.cells('legacy')).to.eql(['r1,admin', 'owner', 'owner']);
  });

  it('work with 1,600 roles that grant the permission', async () => {
    const roles = Array.from({ length: 1600 }, (_, index) => ({
      name: `service_${index}_viewer`,
      permissions: ['a.b'],
    }));
    const large = definePolicy({ permissions: ['a.b'], roles });
    await app.seed(['x,service_1599_viewer', 'service_1600_viewer']);
    expect(await ids(app.hasPermission('a.b', large))).to.eql([1]);
    // Some hosts take no more SQL than this.
    expect(app.queries.at(-1)).to.have.length.below(100_000);
  });

  // In Drizzle a filter is plain SQL, and is given its column.
  if (!app.isDrizzle) {
    it('throw for an unknown name, on another column, and as a value', async () => {
      await app.seed(['admin']);
      await refuses(() => app.hasRole('admni', model), 'UNKNOWN_ROLE', /"admin"/);
      await refuses(() => app.hasPermission('user.raed', model), 'UNKNOWN_PERMISSION');
      const filter = app.hasRole('admin', model);
      await ids(filter);
      await refuses(() => app.users.ids({ name: filter }), 'USAGE', /roles/);
      await refuses(() => app.users.delete({ name: app.not(filter) }), 'USAGE');
      await refuses(() => app.users.update({ id: 1 }, { roles: filter }), 'INVALID_VALUE');
      await refuses(
        () => app.users.save(app.users.build({ name: 'new', roles: filter })),
        'INVALID_VALUE',
      );
      expect(await app.cells()).to.eql(['admin']);
    });
  }

  // In Drizzle the index is part of the schema.
  if (app.isDrizzle) return;
  if (app.kind === 'postgres') {
    const indexesOf = async (table) => {
      const rows = await app.sql(
        `SELECT indexname FROM pg_indexes WHERE tablename = ? AND indexdef LIKE '%USING gin%'`,
        [table],
      );
      return rows.map(({ indexname }) => indexname).sort();
    };

    // Postgres holds back an index that is built over old versions of updated rows, for as long as
    // an older transaction is open in any database, such as one of another suite. TRUNCATE leaves none.
    it('use the index', async () => {
      await app.sql('TRUNCATE users CASCADE');
      await app.sql(
        `INSERT INTO users (id, name, roles) SELECT n, n, CASE WHEN n % 1000 = 0 THEN 'staff' ELSE 'r1' END FROM generate_series(1, 10000) n`,
      );
      await app.createIndex('users', 'roles');
      await app.createIndex('users', 'roles');
      await app.sql('ANALYZE users');
      expect(await app.users.count({ roles: app.hasPermission('user.update', model) })).to.equal(
        10,
      );
      const plan = await app.sql(`EXPLAIN ${app.queries.at(-1)}`);
      expect(JSON.stringify(plan)).to.include('Index Scan on users_roles_respo');
    });

    it('use an index that version 0.1 built, and get no second one', async () => {
      await app.sql('TRUNCATE legacy');
      await app.sql(
        `CREATE INDEX IF NOT EXISTS "legacy_value_respo" ON "legacy" USING gin ((regexp_split_to_array(btrim(CAST(COALESCE("value", '') AS TEXT) COLLATE "C"), ' *, *')))`,
      );
      await app.createIndex('legacy', 'value');
      expect(await indexesOf('legacy')).to.eql(['legacy_value_respo']);
      await app.sql(
        `INSERT INTO legacy (id, name, "value") SELECT n, n, CASE WHEN n % 1000 = 0 THEN 'org:Team Admin' ELSE 'r1' END FROM generate_series(1, 10000) n`,
      );
      await app.sql('VACUUM ANALYZE legacy');
      const own = definePolicy({ permissions: [], roles: [{ name: 'org:Team Admin' }] });
      expect(await app.legacy.count({ roles: app.hasRole('org:Team Admin', own) })).to.equal(10);
      const plan = await app.sql(`EXPLAIN ${app.queries.at(-1)}`);
      expect(JSON.stringify(plan)).to.include('Index Scan on legacy_value_respo');
    });

    it('get their index also where its name is taken, and only once', async () => {
      const index = async (table, column = 'Roles') => {
        await app.createIndex(table, column);
        await app.createIndex(table, column);
        return indexesOf(table);
      };
      await app.sql('CREATE TABLE swap ("Roles" text)');
      expect(await index('swap')).to.eql(['swap_Roles_respo']);
      await app.sql('ALTER TABLE swap RENAME TO swap_old');
      await app.sql('CREATE TABLE swap ("Roles" varchar(99))');
      expect(await index('swap_old')).to.eql(['swap_Roles_respo']);
      expect(await index('swap')).to.eql(['swap_Roles_respo2']);
      await app.sql('ALTER TABLE swap RENAME "Roles" TO former');
      await app.sql('ALTER TABLE swap ADD "Roles" text');
      expect(await index('swap')).to.eql(['swap_Roles_respo2', 'swap_Roles_respo3']);
      // As a CREATE INDEX CONCURRENTLY leaves it when it fails.
      await app.sql(`UPDATE pg_index SET indisvalid = false WHERE indrelid = 'swap_old'::regclass`);
      expect(await index('swap_old')).to.eql(['swap_Roles_respo', 'swap_old_Roles_respo']);
      expect((await failureOf(index('gone'))).message).to.match(/gone" does not exist/);
    });
  } else {
    it('need no index', async () => {
      app.queries.length = 0;
      await app.createIndex('users', 'roles');
      expect(app.queries).to.eql([]);
    });
  }
});
