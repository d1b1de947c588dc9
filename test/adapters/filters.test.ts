import { expect } from 'chai';
import fc from 'fast-check';
import { RespoClient } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { randomPolicy } from '../support/random-policy';
import { describeApps, refuses } from './support/apps';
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

const idsWhere = (cells, test) =>
  cells.flatMap((cell, index) => (test(new RespoClient(cell)) ? [index + 1] : []));

describeApps('Filters', (app) => {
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

  it('select just the rows that the client says, for random policies and untidy cells', async () => {
    const cases = randomPolicy.chain((policy) => {
      const names = policy.roles.flatMap(({ name, renamed_from = [] }) => [name, ...renamed_from]);
      const name = fc.constantFrom(...names);
      const entry = fc.oneof(
        name,
        name.map((each) => ` ${each}  `),
        name.map((each) => each.toUpperCase()),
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
      for (const [filter, test] of [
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
    await fc.assert(property, { seed: 20261221, numRuns: Number(process.env.RESPO_RUNS ?? 25) });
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
  });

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

  if (app.kind === 'postgres') {
    it('use the index', async () => {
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
  } else {
    it('need no index', async () => {
      app.queries.length = 0;
      await app.createIndex('users', 'roles');
      expect(app.queries).to.eql([]);
    });
  }
});
