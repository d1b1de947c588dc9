import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compilePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { folderInCheckout } from '../../../test/support/checkout';
import { codeBlocks } from '../../../test/support/markdown';
import { skip } from '../../../test/support/skip';
import { connectTo } from './support/client';
import { BIN, launch, run } from './support/command';
import { populated } from './support/mounted';
import { cleanUp, createFolder, createStore, PASSWORD } from './support/stores';

const blocks = codeBlocks('docs/service.md');
const titled = (title) => blocks.find((block) => block.title === title).code;

/** Stands in for npx, and for the person who types a password. */
const PRELUDE = `set -e -o pipefail
npx() {
  shift
  case "$*" in
    start) exec "$NODE" "$BIN" start ;;
    *--password-stdin) "$NODE" "$BIN" "$@" ;;
    'users add'*) printenv PASSWORD | "$NODE" "$BIN" "$@" --password-stdin ;;
    *) "$NODE" "$BIN" "$@" ;;
  esac
}
`;

describe('docs/service.md', () => {
  const later = cleanUp();

  const hasShell = spawnSync('bash', ['-c', 'curl --version']).status === 0;
  const inShell = hasShell ? it : (title) => skip(title, 'it needs bash and curl');

  inShell('works as written, from top to bottom [slow]', async () => {
    const cwd = createFolder(later);
    const postgres = await createStore('postgres', later);
    writeFileSync(join(cwd, 'respo.yml'), titled('respo.yml'));
    const env = { NODE: process.execPath, BIN, PASSWORD, PORT: '0', no_proxy: '127.0.0.1' };
    const printed = [];
    const reports = [];
    let url;
    for (const { code } of blocks.filter(({ language }) => language === 'sh')) {
      const script = code
        .replaceAll('http://127.0.0.1:8000', url)
        .replace(/postgres:\S+/, `'${postgres.url}'`);
      const shell = launch('bash', ['-c', PRELUDE + script], { cwd, env });
      later(() => shell.child.kill() && shell.ended);
      if (code.includes('respo-service start')) {
        [, url] = await shell.printed(/Listening at (http:[^"]+)"/);
        const me = await (await connectTo(url).as('admin'))('GET /users/me');
        reports.push(me.body.permissions.includes('report.read'));
      } else {
        expect(await shell.ended).to.include({ status: 0, stderr: '' });
        printed.push(shell.output.stdout);
      }
    }
    expect(printed[0]).to.match(/^{"id":2,"username":"ada".*"total":2}$/);
    expect(printed[1]).to.match(/^3 +grace +Navy +yes +member$/m);
    expect(reports).to.deep.equal([false, true, false, false]);
    expect((await postgres.snapshot()).users).to.have.length(1);
  });

  it('shows the built-in policy as it is', async () => {
    const shown = compilePolicy(titled('respo.yml'));
    const { as } = await populated('sqlite', later);
    const { loadPolicy } = require('../dist/cjs/policy.js');
    expect(loadPolicy().toJSON().assigns).to.deep.equal(shown.toJSON().assigns).and.have.length(4);
    const { items } = (await (await as('member'))('GET /roles')).body;
    expect(items.map(({ name, permissions }) => [name, permissions])).to.deep.equal(
      shown.roles.map((role) => [
        role,
        shown.permissionsOf(role).filter((p) => p !== 'report.read'),
      ]),
    );
  });

  it('has a plugin sample that runs', async () => {
    const folder = folderInCheckout();
    later(() => rmSync(folder, { recursive: true }));
    const database = JSON.stringify(join(folder, 'accounts.sqlite'));
    writeFileSync(join(folder, 'app.ts'), titled('app.ts').replace("'accounts.sqlite'", database));
    const app = await require(join(folder, 'app.ts')).createApp();
    later(() => app.close());
    const env = { DATABASE_URL: JSON.parse(database) };
    for (const role of ['manager', 'member']) {
      await run(['users', 'add', role, '--roles', role, '--password-stdin'], {
        env,
        input: PASSWORD,
      });
    }
    const { location } = (await app.inject('/team?page=2')).headers;
    async function visitAs(username) {
      const { headers } = await app.inject().post(location).body({ username, password: PASSWORD });
      expect(headers.location).to.equal('/team?page=2');
      const cookie = headers['set-cookie'].split(';')[0];
      const { statusCode, body } = await app.inject({ url: headers.location, headers: { cookie } });
      return [statusCode, body];
    }
    expect(await visitAs('manager')).to.deep.equal([200, 'Hello, manager']);
    expect(await visitAs('member')).to.deep.equal([403, 'This needs the permission "user.read".']);
  });
});
