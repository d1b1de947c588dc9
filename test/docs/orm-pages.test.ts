// Runs the samples of the two ORM pages on Postgres, from a table with no roles column onwards.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { createDatabase, queryOnce } from '../support/databases';
import { codeBlocks } from '../support/markdown';
import { samplesFolder } from './samples-folder';

const OLD_TABLES = `
  CREATE TABLE users (id int PRIMARY KEY, name text, role text);
  CREATE TABLE roles (id int, name text);
  CREATE TABLE user_roles (user_id int, role_id int);
  INSERT INTO users VALUES (1, 'ann', 'staff'), (2, 'bob', NULL), (3, 'eve', NULL);
  INSERT INTO roles VALUES (1, 'staff'), (2, 'default');
  INSERT INTO user_roles VALUES (1, 1), (1, 2), (2, 2)`;

const PAGES = {
  'docs/typeorm.md': async ({ dataSource }, migrations) => {
    const runner = (await dataSource.initialize()).createQueryRunner();
    const close = () => runner.release().then(() => dataSource.destroy());
    return { runner, migration: new (Object.values(migrations)[0])(), close };
  },
  'docs/sequelize.md': ({ sequelize }, migration) => ({
    runner: sequelize.getQueryInterface(),
    migration,
    close: () => sequelize.close(),
  }),
};

for (const [page, connect] of Object.entries(PAGES)) {
  describe(page, () => {
    let folder, database;
    before(async () => {
      folder = samplesFolder(codeBlocks(page));
      database = await createDatabase('postgres');
      await queryOnce(database.url, OLD_TABLES);
      process.env.DATABASE_URL = database.url;
    });
    after(() => {
      delete process.env.DATABASE_URL;
      rmSync(folder, { recursive: true });
      return database.drop();
    });

    it('migrates, saves, filters and repairs as it says', async () => {
      const sample = (name) => require(join(folder, `${name}.js`));
      const cells = async () =>
        (await queryOnce(database.url, 'SELECT roles FROM users ORDER BY id')).map(({ roles }) =>
          roles.split(',').sort().join(),
        );
      const { runner, migration, close } = await connect(sample('user'), sample('add-roles'));
      try {
        await migration.up(runner);
        await sample('move-roles').fromColumn(runner);
        expect(await cells()).to.eql(['staff', 'default', 'default']);
        await sample('move-roles').fromJoinTable(runner);
        expect(await cells()).to.eql(['default,staff', 'default', '']);
        expect(await sample('upkeep').tidyUp()).to.deep.include({
          renamed: {},
          roles: { admin: 1, default: 2 },
        });

        await sample('saving').upgrade(2);
        await sample('saving').handOver(1, 3);
        expect(await cells()).to.eql(['default', 'default,pro_user', 'admin']);
        expect((await sample('filters').writers()).map(({ name }) => name)).to.have.members([
          'bob',
          'eve',
        ]);
        expect(await sample('filters').countPaying()).to.equal(1);
        await migration.down(runner);
        expect((await queryOnce(database.url, 'SELECT * FROM users'))[0]).not.to.have.property(
          'roles',
        );
      } finally {
        await close();
      }
    });
  });
}
