// Runs the statements that `respo audit` gives, for each type on each database.
import { RespoClient } from '@respo/core';
import { RESPO } from '@respo/sequelize';
import { expect } from 'chai';
import fc from 'fast-check';
import { DataTypes } from 'sequelize';
import { connectSequelize } from '../adapters/support/sequelize';
import { adapter, connectTypeorm, typeorm } from '../adapters/support/typeorm';
import { describeTables } from './support';

const ODD = ['it\'s "so"', 'back\\slash\\', 'é😀', '\ttab\n', '{a}', 'NULL', '$1 ? :x'];
const MEMBERS = "'default', 'admin', 'staff', 'it''s', 'a,b', ' admin'";

/** For each way to keep roles: stored values with their names, the default's cell, and values that cannot be kept. */
const ONE = {
  good: [
    ['admin', ['admin']],
    ['staff', ['staff']],
    ["it's", ["it's"]],
    [null, []],
  ],
  fallback: 'default',
  bad: ['a,b', ' admin'],
};
const LISTS = [['admin'], ['default', 'staff'], [], [''], ['admin', '', 'admin'], ODD];
const BAD_LISTS = [
  ['a,b'],
  ['admin', ' x'],
  ['x ', 'admin'],
  [null],
  ['a,b', null],
  ['a', ', ', 'b'],
  [['admin']],
];
const ARRAY = {
  good: [...LISTS.map((names) => [names, names]), [null, []], ['[5:6]={admin,x}', ['admin', 'x']]],
  fallback: 'default,pro_user',
  bad: BAD_LISTS,
};
const JSON_ARRAY = {
  good: [
    ...LISTS.map((names) => [JSON.stringify(names), names]),
    [null, []],
    [' [ "\\u0061dmin" ,\n"\\ud83d\\ude00"  ] ', ['admin', '😀']],
  ],
  fallback: 'default,pro_user',
  bad: [
    ...[
      ...BAD_LISTS,
      ['admin', 1],
      [true],
      ['a", "b'],
      [{ role: 'admin' }],
      { 0: 'admin' },
      {},
      'admin',
      7,
      null,
    ].map((value) => JSON.stringify(value)),
    '["x\\u002cadmin"]',
    '["\\u0020admin"]',
  ],
};
const JSON_TEXT = {
  ...JSON_ARRAY,
  good: [...JSON_ARRAY.good, ['', []], ['["a"]', ['a']], ['["b"]', ['b']]],
  bad: [...JSON_ARRAY.bad, 'admin', '["admin"', '["admin"] x'],
};
const BOTH = `'["default", "pro_user"]'`;

const TYPES = {
  postgres: {
    "role DEFAULT 'default'": ONE,
    role_domain: ONE,
    checked_domain: ONE,
    [`varchar(20) DEFAULT 'default' CHECK (roles IN (${MEMBERS}))`]: ONE,
    "text[] DEFAULT '{default,pro_user}'": ARRAY,
    "varchar(30)[] DEFAULT ARRAY['default', 'pro_user']::varchar(30)[]": ARRAY,
    "role[] DEFAULT ARRAY['default']::role[]": {
      good: [
        ['{admin,staff}', ['admin', 'staff']],
        ['{}', []],
        [null, []],
      ],
      fallback: 'default',
      bad: [['a,b'], [' admin'], ['admin', null]],
    },
    [`json DEFAULT ${BOTH}`]: JSON_ARRAY,
    "jsonb DEFAULT jsonb_build_array('default', 'pro_user')": JSON_ARRAY,
    [`text DEFAULT ${BOTH}`]: JSON_TEXT,
  },
  mysql: {
    [`enum(${MEMBERS}) DEFAULT 'default'`]: ONE,
    [`char(20) DEFAULT 'default' CHECK (roles IN (${MEMBERS}))`]: ONE,
    "set('default', 'admin', 'pro_user', ' x') DEFAULT 'default,pro_user'": {
      good: [
        ['default,admin', ['default', 'admin']],
        ['', []],
        [null, []],
      ],
      fallback: 'default,pro_user',
      bad: [' x', 'admin, x'],
    },
    "json DEFAULT (json_array('default', 'pro_user'))": JSON_ARRAY,
    [`text DEFAULT (${BOTH})`]: JSON_TEXT,
    [`varchar(200) DEFAULT ${BOTH}`]: JSON_TEXT,
  },
  sqlite: {
    [`varchar CHECK( "roles" IN (${MEMBERS}) ) DEFAULT ('default')`]: ONE,
    [`JSON DEFAULT ${BOTH}`]: JSON_TEXT,
    [`text CHECK (json_valid(roles)) DEFAULT (json_array('default', 'pro_user'))`]: JSON_ARRAY,
    [`text DEFAULT ${BOTH}`]: JSON_TEXT,
  },
};

/** Asserts that the table is as each ORM would make it for a roles column with this default. */
async function expectNothingToMigrate(database, fallback) {
  const entity = new typeorm.EntitySchema({
    name: 'users',
    columns: {
      id: { type: 'integer', primary: true },
      roles: adapter.respoColumnOptions({ default: fallback }),
    },
  });
  const { dataSource } = await connectTypeorm(database, [entity], { synchronize: false });
  const { upQueries } = await dataSource.driver
    .createSchemaBuilder()
    .log()
    .finally(() => dataSource.destroy());
  expect(upQueries).to.eql([]);

  const { sequelize } = connectSequelize(database);
  try {
    const attributes = {
      id: { type: DataTypes.INTEGER, primaryKey: true },
      roles: { type: RESPO, defaultValue: fallback },
    };
    await sequelize
      .define('fresh', attributes, { tableName: 'fresh', timestamps: false })
      .sync({ force: true });
    const describe = async (table) =>
      (await sequelize.getQueryInterface().describeTable(table)).roles;
    expect(await describe('users')).to.eql(await describe('fresh'));
  } finally {
    await sequelize.close();
  }
}

const cellsOf = async (database) => (await database.rows()).map(({ roles }) => roles);
const namesOf = (roles) => new RespoClient(roles).roles;

describeTables('convert', (database) => {
  before(async () => {
    if (database.kind !== 'postgres') return;
    await database.sql(`CREATE TYPE role AS ENUM (${MEMBERS}); CREATE DOMAIN role_domain AS role DEFAULT 'default';
      CREATE DOMAIN checked_domain AS text DEFAULT 'default' CHECK (VALUE IN (${MEMBERS}))`);
  });

  for (const [type, { good, bad, fallback }] of Object.entries(TYPES[database.kind])) {
    it(`keeps every role of ${type}, and fails on what it cannot keep [slow]`, async () => {
      await database.create(
        type,
        good.map(([value]) => value),
      );
      const before = await database.audit();
      expect(before)
        .to.include({ status: 1, rows: good.length })
        .and.not.have.any.keys('unconvertible', 'obstacles');

      for (const value of bad) {
        await database.insert(100, value);
        const rows = await database.rows();
        expect(await database.runAll(before.convert), JSON.stringify(value)).not.to.be.empty;
        expect(await database.rows()).to.eql(rows);
        await database.sql('DELETE FROM users WHERE id = 100');
      }

      for (const [index, value] of [...bad, bad[0]].entries())
        await database.insert(100 + index, value);
      const refused = await database.audit();
      expect(refused).to.include({ status: 1 }).and.not.have.property('convert');
      expect(refused.unconvertible.rows).to.equal(bad.length + 1);
      expect(Object.values(refused.unconvertible.values).sort()).to.eql([
        ...bad.slice(1).map(() => 1),
        2,
      ]);
      await database.sql('DELETE FROM users WHERE id >= 100');

      expect(await database.runAll(before.convert)).to.eql([]);
      expect((await cellsOf(database)).map(namesOf)).to.eql(
        good.map(([, names]) => namesOf(names)),
      );
      const after = await database.audit();
      expect(after.type.toLowerCase()).to.equal('text');
      expect(after).not.to.have.property('convert');
      for (const key of ['rows', 'roles', 'unknown', 'renamed', 'untidy', 'conflicts'])
        expect(after[key], key).to.eql(before[key]);
      await database.sql('INSERT INTO users (id) VALUES (100)');
      expect((await cellsOf(database)).at(-1)).to.equal(fallback);
      await expectNothingToMigrate(database, fallback);
    });
  }

  it('gives the empty default to a column that had none, also with no rows', async () => {
    await database.create('json');
    expect(await database.runAll((await database.audit()).convert)).to.eql([]);
    await expectNothingToMigrate(database, '');
  });

  it('keeps a default whose text SQL could take for something else', async () => {
    const literal =
      database.kind === 'mysql' ? `'["it''s", "a\\\\\\\\b"]'` : `'["it''s", "a\\\\b"]'`;
    await database.create(`varchar(50) DEFAULT ${literal}`);
    expect(await database.runAll((await database.audit()).convert)).to.eql([]);
    await database.sql('INSERT INTO users (id) VALUES (1)');
    expect(await cellsOf(database)).to.eql(["it's,a\\b"]);
  });

  it('agrees with a plain reading of random JSON [slow]', async () => {
    const name = fc.string({ unit: fc.constantFrom(...'aab"\\, []é\n'), maxLength: 4 });
    const element = fc.oneof({ arbitrary: name, weight: 12 }, fc.constantFrom(1, null, ['a']));
    const lists = fc.sample(fc.array(element, { maxLength: 4 }), { seed: 15, numRuns: 150 });
    const canKeep = (list) =>
      list.every((each) => typeof each === 'string' && !/,|^ | $(?!\n)/.test(each));
    const [good, bad] = [lists.filter(canKeep), lists.filter((list) => !canKeep(list))];
    expect(Math.min(good.length, bad.length)).to.be.above(40);

    await database.create(
      'text',
      good.map((list) => JSON.stringify(list)),
    );
    const { convert } = await database.audit();
    for (const list of bad) {
      await database.insert(0, JSON.stringify(list));
      expect(await database.runAll(convert), JSON.stringify(list)).not.to.be.empty;
      await database.sql('DELETE FROM users WHERE id = 0');
    }
    expect(await database.runAll(convert)).to.eql([]);
    expect(await cellsOf(database)).to.eql(good.map((list) => list.join()));
  });

  it('changes nothing when it is run a second time', async () => {
    await database.create('json', ['["admin", "default"]', '[]']);
    const { convert } = await database.audit();
    await database.runAll(convert);
    expect(await database.runAll(convert)).not.to.be.empty;
    expect(await database.rows()).to.eql([
      { id: 1, roles: 'admin,default' },
      { id: 2, roles: '' },
    ]);
  });

  it('runs in a migration of either ORM [slow]', async () => {
    const { dataSource } = await connectTypeorm(database, [], { synchronize: false });
    const { sequelize } = connectSequelize(database);
    const each = (statements, run) =>
      statements.reduce((done, sql) => done.then(() => run(sql)), Promise.resolve());
    const migrations = [
      (statements) =>
        dataSource.transaction((manager) => each(statements, (sql) => manager.query(sql))),
      (statements) =>
        sequelize.transaction((transaction) =>
          each(statements, (sql) => sequelize.query(sql, { transaction })),
        ),
    ];
    try {
      for (const migrate of migrations) {
        await database.sql('DROP TABLE IF EXISTS users');
        await database.create(`varchar(50) DEFAULT '["org:member"]'`, ['["admin", "default"]']);
        await migrate((await database.audit()).convert);
        await database.sql('INSERT INTO users (id) VALUES (2)');
        expect(await cellsOf(database)).to.eql(['admin,default', 'org:member']);
      }
    } finally {
      await Promise.all([dataSource.destroy(), sequelize.close()]);
    }
  });

  it('takes a varchar as ours, and shows how to keep TypeORM from dropping it', async () => {
    await database.create("varchar(50) DEFAULT 'default'", ['admin,default', null]);
    expect(await database.audit())
      .to.include({ status: 0 })
      .and.not.have.property('convert');
    const [warning, sql] = (await database.text()).stdout.split('\n\n').slice(-2);
    expect(warning).to.include('TypeORM generates drops it');
    expect(await database.runAll(sql.trim().split(/(?<=;)\n/))).to.eql([]);
    expect(await cellsOf(database)).to.eql(['admin,default', '']);
    await expectNothingToMigrate(database, 'default');
  });

  it('takes any name of a table or a column', async () => {
    const [table, column] = ['a.b "c" `d`); --', 'x\' "y" `z` ? $1 \\ é'];
    const quote = (name) =>
      database.kind === 'mysql'
        ? `\`${name.replaceAll('`', '``')}\``
        : `"${name.replaceAll('"', '""')}"`;
    await database.run(
      `CREATE TABLE ${quote(table)} (${quote(column)} varchar(50) CHECK (${quote(column)} IN ('admin', 'x')))`,
    );
    await database.run(`CREATE INDEX ${quote(column)} ON ${quote(table)} (${quote(column)})`);
    await database.run(`INSERT INTO ${quote(table)} VALUES ('admin')`);
    const names = ['--table', table, '--column', column];
    expect(await database.runAll((await database.audit(...names)).convert)).to.eql([]);
    await database.run(`INSERT INTO ${quote(table)} VALUES ('admin,default')`);
    expect(await database.audit(...names)).to.deep.include({
      status: 0,
      roles: { admin: 2, default: 1 },
    });
  });
});
