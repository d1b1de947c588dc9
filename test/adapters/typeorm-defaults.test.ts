import { expect } from 'chai';
import { definePolicy } from '@respo/core/compiler';
import { describeOnDatabases } from './support/databases';
import { adapter, connectTypeorm, typeorm, VERSION } from './support/typeorm';

const CELLS = [
  '',
  'admin_all',
  'admin',
  '_utf8mb4',
  'pro_user,ADMIN',
  'team-member,org:a/b.c,Team Admin',
];

const entityWith = (roles) =>
  new typeorm.EntitySchema({
    name: 'Account',
    tableName: 'accounts',
    columns: { id: { type: 'int', primary: true }, roles },
  });

/** Makes MariaDB report a default as MySQL 8 does, which the tests also run on where it is there. */
const AS_MYSQL_8 = {
  afterQuery({ rawResults }) {
    for (const row of Array.isArray(rawResults) ? rawResults : []) {
      if (row.COLUMN_NAME === 'roles' && row.COLUMN_DEFAULT)
        row.COLUMN_DEFAULT = row.COLUMN_DEFAULT.replace(/^'(.*)'$/, "_utf8mb4\\'$1\\'");
    }
  },
};

describeOnDatabases(`The default of a column in TypeORM ${VERSION}`, (database) => {
  const setUps = database.kind === 'mysql' ? [['mariadb'], ['mysql'], ['mysql', AS_MYSQL_8]] : [[]];

  for (const [type, subscriber] of setUps) {
    it(`migrates up and down when it changes, and only then ${type ?? ''}${subscriber ? ' 8' : ''}`, async () => {
      for (const [index, cell] of CELLS.entries()) {
        const entity = entityWith(adapter.respoColumnOptions({ default: cell }));
        const options = { synchronize: false, ...(type && { type }) };
        const { dataSource, sql } = await connectTypeorm(database, [entity], options);
        if (subscriber) dataSource.subscribers.push(subscriber);
        const run = async (statements) => {
          for (const { query, parameters } of statements) await dataSource.query(query, parameters);
          await sql('DELETE FROM accounts');
          await sql('INSERT INTO accounts (id) VALUES (1)');
          return (await sql('SELECT roles FROM accounts'))[0].roles;
        };
        try {
          if (index === 0) await sql('DROP TABLE IF EXISTS accounts');
          const migration = () => dataSource.driver.createSchemaBuilder().log();
          const { upQueries, downQueries } = await migration();
          if (type) expect(upQueries[0].query).to.include(`DEFAULT ('${cell}')`);
          expect(await run(upQueries)).to.equal(cell);
          expect((await migration()).upQueries).to.eql([]);
          if (index === 0) continue;
          expect(await run(downQueries.toReversed())).to.equal(CELLS[index - 1]);
          await run(upQueries);
        } finally {
          await dataSource.destroy();
        }
      }
    });
  }

  it('is known to a new entity also when it is written as SQL', async () => {
    const entity = entityWith({
      type: 'text',
      transformer: adapter.respoTransformer,
      default: () => "('org:a-b')",
    });
    const { dataSource } = await connectTypeorm(database, [entity], { dropSchema: true });
    const saved = await dataSource.manager
      .save(entity, { id: 1 })
      .finally(() => dataSource.destroy());
    expect(saved.roles.roles).to.eql(['org:a-b']);
  });
});

describe(`TypeORM ${VERSION} on a SQLite database in UTF-16`, () => {
  it('finds and revokes a name with punctuation', async () => {
    const entity = entityWith(adapter.respoColumnOptions({ default: 'org:a,b' }));
    const prepareDatabase = (sqlite) => void sqlite.pragma("encoding = 'UTF-16le'");
    const { dataSource, sql } = await connectTypeorm(
      { kind: 'sqlite', url: ':memory:' },
      [entity],
      { prepareDatabase },
    );
    const model = definePolicy({ permissions: [], roles: [{ name: 'org:a' }] });
    await sql('INSERT INTO accounts (id) VALUES (1)');
    expect(
      await adapter.revokeRole(dataSource.getRepository(entity), 'all', 'org:a', model),
    ).to.equal(1);
    expect(await sql('SELECT roles, encoding FROM accounts, pragma_encoding')).to.eql([
      { roles: 'b', encoding: 'UTF-16le' },
    ]);
    await dataSource.destroy();
  });
});
