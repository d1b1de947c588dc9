// Runs the samples of the ORM pages on Postgres, from a table with no roles column onwards.
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { createDatabase, queryOnce } from '../support/databases';
import { codeBlocks } from '../support/markdown';
import { read } from './pages';
import { samplesFolder } from './samples-folder';

const OLD_TABLE = `
  CREATE TABLE users (id int PRIMARY KEY, name text);
  INSERT INTO users VALUES (1, 'ann'), (2, 'bob'), (3, 'eve')`;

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
      const upkeep = codeBlocks('docs/database.md').find(({ title }) => title === 'upkeep.ts');
      const code = upkeep.code.replace('@respo/typeorm', `@respo/${basename(page, '.md')}`);
      folder = samplesFolder([...codeBlocks(page), { ...upkeep, code }]);
      database = await createDatabase('postgres');
      await queryOnce(database.url, OLD_TABLE);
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
        expect(await cells()).to.eql(['default', 'default', 'default']);
        await queryOnce(
          database.url,
          "UPDATE users SET roles = CASE id WHEN 1 THEN 'staff,default' ELSE '' END WHERE id <> 2",
        );
        const { users, User } = sample('user');
        expect(await sample('upkeep').tidyUp(users ?? User)).to.deep.include({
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

describe('docs/drizzle.md', () => {
  it('has the headings of the other two', () => {
    const headingsOf = (page) => read(page).match(/^## .*/gm);
    for (const page of Object.keys(PAGES))
      expect(headingsOf('docs/drizzle.md')).to.eql(headingsOf(page));
  });

  it('saves and filters as it says', async () => {
    const folder = samplesFolder(codeBlocks('docs/drizzle.md'));
    const database = await createDatabase('postgres');
    process.env.DATABASE_URL = database.url;
    const [{ db }, saving, filters] = ['user', 'saving', 'filters'].map((name) =>
      require(join(folder, `${name}.js`)),
    );
    try {
      await db.execute(
        `${OLD_TABLE}; ALTER TABLE users ADD roles text DEFAULT 'default'; UPDATE users SET roles = 'staff' WHERE id = 1`,
      );
      await saving.upgrade(2);
      expect(await saving.stepDown(1).catch(({ code }) => code)).to.equal('ERR_RESPO_LAST_HOLDER');
      await saving.handOver(1, 3);
      const { rows } = await db.execute('SELECT roles FROM users ORDER BY id');
      expect(rows.map(({ roles }) => roles)).to.eql(['', 'default,pro_user', 'default,admin']);
      expect((await filters.writers()).map(({ name }) => name)).to.have.members(['bob', 'eve']);
      expect((await filters.staff()).map(({ name }) => name)).to.eql(['eve']);
      expect(await filters.countPaying()).to.equal(1);
    } finally {
      delete process.env.DATABASE_URL;
      rmSync(folder, { recursive: true });
      await db.$client.end();
      await database.drop();
    }
  });
});
