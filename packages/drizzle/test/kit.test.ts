// What drizzle-kit makes of a roles column and its index.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasRole } from '@respo/drizzle';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { folderInCheckout, installed } from '../../../test/support/checkout';
import { describeOnDatabases } from '../../../test/adapters/support/databases';
import { connectDrizzle } from '../../../test/adapters/support/drizzle';
import { DRIVERS } from '../../../test/adapters/support/drizzle-drivers';

const NAMES = {
  postgres: ['pg', 'postgresql'],
  mysql: ['mysql', 'mysql'],
  sqlite: ['sqlite', 'sqlite'],
};

// It has no primary key, at which a second push stops on MariaDB, whatever the other columns.
const schemaFor = (name) => `
import { respoIndex } from '@respo/drizzle';
import { respoColumn } from '@respo/drizzle/${name}';
import { ${name}Table, text } from 'drizzle-orm/${name}-core';

export const users = ${name}Table('users', {
  name: text(),
  note: text().notNull().default('none'),
  roles: respoColumn('roles', { default: ['default', 'org:Team Admin'] }),
  bare: respoColumn(),
  old: respoColumn({ nullable: true }),
}${name === 'pg' ? ', (t) => [respoIndex(t.roles)]' : ''});`;

describeOnDatabases('drizzle-kit', (database) => {
  const { kind } = database;
  const [name, dialect] = NAMES[kind];
  let folder, app;
  before(async () => {
    folder = folderInCheckout();
    writeFileSync(join(folder, 'schema.ts'), schemaFor(name));
    app = await connectDrizzle(database, DRIVERS[''][kind]);
  });
  afterEach(() => app.sql('DROP TABLE IF EXISTS users'));
  after(async () => {
    await app.close();
    rmSync(folder, { recursive: true });
  });

  function kit(...args) {
    const line = [
      join(installed('drizzle-kit'), 'bin.cjs'),
      ...args,
      '--dialect',
      dialect,
      '--schema',
      'schema.ts',
    ];
    const { status, stdout, stderr } = spawnSync(process.execPath, line, {
      cwd: folder,
      encoding: 'utf8',
    });
    expect(status, stdout + stderr).to.equal(0);
    return stdout + stderr;
  }

  async function expectOurTable() {
    await app.sql("INSERT INTO users (name) VALUES ('ann')");
    expect(await app.sql('SELECT * FROM users')).to.eql([
      { name: 'ann', note: 'none', roles: 'default,org:Team Admin', bare: '', old: '' },
    ]);
    await app.sql('UPDATE users SET "old" = NULL');
    expect(await app.sql('UPDATE users SET roles = NULL').catch(({ message }) => message)).to.match(
      /null/i,
    );
    if (kind !== 'postgres') return;

    const { users } = require(join(folder, 'schema.ts'));
    const model = definePolicy({ permissions: [], roles: [{ name: 'org:Team Admin' }] });
    await app.sql(
      "TRUNCATE users; INSERT INTO users (roles) SELECT 'r1' FROM generate_series(1, 10000); ANALYZE users",
    );
    const query = app.db
      .select()
      .from(users)
      .where(hasRole(users.roles, 'org:Team Admin', model));
    expect(JSON.stringify(await app.sql(`EXPLAIN ${query.toSQL().sql}`))).to.include(
      'Index Scan on users_roles_respo',
    );
  }

  it('generates the default and the index, and then nothing', async () => {
    kit('generate', '--out', 'out');
    const [file] = readdirSync(join(folder, 'out')).filter((each) => each.endsWith('.sql'));
    for (const statement of readFileSync(join(folder, 'out', file), 'utf8').split(
      '--> statement-breakpoint',
    ))
      await app.sql(statement);
    await expectOurTable();
    expect(kit('generate', '--out', 'out')).to.include('No schema changes');
  });

  it('pushes them, and then nothing new [slow]', async () => {
    const url = kind === 'sqlite' ? `file:${database.url}` : database.url;
    expect(kit('push', '--url', url)).to.include('Changes applied');
    await expectOurTable();
    const second = kit('push', '--url', url, '--verbose');
    const isMariadb =
      kind === 'mysql' && /MariaDB/.test((await app.sql('SELECT VERSION() AS v'))[0].v);
    if (!isMariadb) return void expect(second).to.include('No changes detected');
    // There drizzle-kit misreads the default of any TEXT column, such as `note`, and sets it again.
    expect(second.match(/^ALTER .*/gm).filter((sql) => !sql.includes('`name`'))).to.have.members(
      [
        "`note` text NOT NULL DEFAULT ('none')",
        "`roles` text NOT NULL DEFAULT ('default,org:Team Admin')",
        "`bare` text NOT NULL DEFAULT ('')",
        "`old` text DEFAULT ('')",
      ].map((column) => `ALTER TABLE \`users\` MODIFY COLUMN ${column};`),
    );
  });
});
