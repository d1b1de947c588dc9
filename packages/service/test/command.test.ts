import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer, connect } from 'node:net';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { skip } from '../../../test/support/skip';
import { expectProblem } from './support/client';
import { BIN, launch, run, serve } from './support/command';
import { mount, populated, SERVICE_PERMISSIONS } from './support/mounted';
import { cleanUp, createFolder, createStore, KINDS, PASSWORD } from './support/stores';

for (const kind of KINDS) {
  describe(`respo-service users, on ${kind} [slow]`, () => {
    const later = cleanUp();

    it('manages users beside a running service', async () => {
      const { url } = await createStore(kind, later);
      const users = async (line, input = '') => {
        const result = await run(['users', ...line.split(' ')], {
          env: { DATABASE_URL: url },
          input,
        });
        expect(result).to.include({ status: 0, stderr: '' });
        return result.stdout;
      };
      expect(await users('add Ada --roles admin,member --password-stdin', PASSWORD)).to.equal(
        'Added Ada (id 1) to the account default. Roles: admin, member.\n',
      );
      const { as } = await mount(later, { databaseUrl: url });
      await users('add bob --account Acme --password-stdin', `\uFEFF ${PASSWORD} \r\n`);
      const bob = await as('bob', ` ${PASSWORD} `);
      expect(await users('grant BOB manager')).to.include('Roles: member, manager.');
      expect((await bob('GET /users')).body.total).to.equal(1);
      expect(await users('revoke bob member')).to.include('still have it through another role');
      expect(await users('list')).to.equal(
        'ID  USERNAME  ACCOUNT  ACTIVE  ROLES\n' +
          '1   Ada       default  yes     admin,member\n' +
          '2   bob       Acme     yes     manager\n',
      );
      await users('set-password bob --password-stdin', 'battery staple\n');
      expectProblem(await bob('GET /users/me'), 401);
      await as('bob', 'battery staple');
      const ada = await as('ada');
      expect(await users('delete ada'), 'even the last admin').to.equal('Deleted Ada.\n');
      expectProblem(await ada('GET /users/me'), 401);
    });
  });
}

describe('respo-service users, where the service has no data [slow]', () => {
  const later = cleanUp();
  const expectRefusal = async (line, url, place) => {
    const result = await run(['users', ...line.split(' ')], { env: { DATABASE_URL: url } });
    expect(result).to.include({ status: 1, stdout: '' });
    expect(result.stderr).to.include(`DATABASE_URL: The service has no data in ${place}.`);
  };

  for (const line of ['list', 'delete a', 'grant a admin', 'revoke a admin', 'set-password a']) {
    it(`"${line}" names a mistyped path, and makes nothing`, async () => {
      const folder = createFolder(later);
      const path = join(folder, 'mistyped', 'respo.sqlite');
      await expectRefusal(line, path, path);
      expect(readdirSync(folder)).to.deep.equal([]);
    });
  }

  it('leaves another program’s SQLite file as it is', async () => {
    const { url, exec } = await createStore('sqlite', later);
    await exec('CREATE TABLE notes (text)');
    const state = () => [readFileSync(url), statSync(url).mode];
    const before = state();
    await expectRefusal('list', url, url);
    expect(state()).to.deep.equal(before);
  });

  it('adds no table to a Postgres database', async () => {
    const { url, query } = await createStore('postgres', later);
    await expectRefusal('list', url, 'this Postgres database');
    expect(await query(`SELECT 1 FROM pg_tables WHERE schemaname = 'public'`)).to.deep.equal([]);
  });
});

describe('respo-service users, with bad input [slow]', () => {
  const later = cleanUp(after);
  let service, untouched;
  before(async () => {
    service = await populated('sqlite', later);
    untouched = await service.store.snapshot();
  });

  for (const [line, status, message, input = PASSWORD] of [
    ['users add ADMIN --account new --password-stdin', 1, 'The username "ADMIN" is taken.'],
    ['users add new --roles admn --password-stdin', 1, 'Did you mean "admin"?'],
    ['users add a\tb --password-stdin', 1, 'The username must have no NUL or other invisible'],
    ['users add new --password-stdin', 1, 'The password is too short', 'short\n'],
    ['users add new --password-stdin', 1, 'one line', `${PASSWORD}\nmore\n`],
    ['users add new --password-stdin', 1, 'UTF-8', Buffer.from('café au lait', 'latin1')],
    ['users add new', 1, '--password-stdin'],
    ['users add new --password=hunter22', 2, "unknown option '--password'"],
    ['users add new hunter22', 2, 'too many arguments'],
    ['users set-password nobody --password-stdin', 1, 'There is no user named "nobody".'],
    ['users revoke admin admn', 1, 'Did you mean "admin"?'],
    ['user list', 2, 'Did you mean users?'],
  ]) {
    it(`refuses "${line}": ${message}`, async () => {
      const result = await run(line.split(' '), {
        env: { DATABASE_URL: service.store.url },
        input,
      });
      expect(result).to.include({ status, stdout: '' });
      expect(result.stderr)
        .to.include(message)
        .and.not.to.match(/hunter22|\n +at /);
      expect(await service.store.snapshot()).to.deep.equal(untouched);
    });
  }
});

describe('the password prompt [slow]', () => {
  if (process.platform !== 'linux' || !existsSync('/usr/bin/script')) {
    return skip('all', 'it needs the script command of util-linux for a terminal');
  }
  const later = cleanUp();

  it('asks twice, and shows nothing that is typed', async () => {
    const { as, store } = await populated('sqlite', later);
    async function type(first, second) {
      const command = `stty cols 80; '${process.execPath}' '${BIN}' users set-password member`;
      const terminal = launch('script', ['-qec', command, '/dev/null'], {
        env: { DATABASE_URL: store.url },
      });
      later(() => terminal.child.kill());
      await terminal.printed(/Password:/);
      terminal.child.stdin.write(`${first}\r`);
      await terminal.printed(/Once more:/);
      terminal.child.stdin.write(`${second}\r`);
      const result = await terminal.ended;
      expect(result.stdout).not.to.include('battery');
      return result;
    }
    expect((await type('battery staple', 'battery stable')).stdout).to.include('differ');
    await as('member');
    expect((await type('battery staple', 'battery staple')).status).to.equal(0);
    await as('member', 'battery staple');
  });
});

describe('respo-service start', () => {
  const later = cleanUp();

  it('needs no argument or setting, and says how to add the first admin', async () => {
    const cwd = createFolder(later);
    const server = await serve(later, {}, { args: [], cwd });
    const [, command] = await server.printed(/^ {2}respo-service (users add .*)\n/m);
    await run([...command.split(' '), '--password-stdin'], { cwd, input: PASSWORD });
    const me = await (await server.as('admin'))('GET /users/me');
    expect(me.body.permissions).to.include('user.escalate');
    const modes = readdirSync(cwd).map((name) => [name, statSync(join(cwd, name)).mode & 0o777]);
    expect(modes).to.deep.equal(['', '-shm', '-wal'].map((end) => [`respo.sqlite${end}`, 0o600]));
    expect(await server.stop('SIGINT')).to.include({ status: 0 });
    expect((await (await serve(later, {}, { cwd })).stop()).stderr).to.equal('');
  });

  it('prints its warnings of the policy', async () => {
    const cwd = createFolder(later);
    const roles = [{ name: 'member' }, { name: 'owner', permissions: 'user.*' }];
    writeFileSync(join(cwd, 'p.json'), JSON.stringify({ permissions: SERVICE_PERMISSIONS, roles }));
    const server = await serve(later, { RESPO_POLICY: 'p.json' }, { cwd });
    await server.printed(/^warning: The role "owner" has user.escalate without account.any/m);
  });

  it('logs JSON with no password, token or cookie, even when a query fails', async () => {
    const { store } = await populated('sqlite', later);
    const server = await serve(later, { DATABASE_URL: store.url, LOG_LEVEL: 'debug' });
    const [token, cookie] = [await server.token('admin'), await server.cookie('admin')];
    const admin = server.withToken(token);
    const secret = encodeURIComponent(PASSWORD);
    await server.call(`GET /users/me?access_token=${token}`, undefined, { cookie });
    await server.call('POST /login', `{"password": "${PASSWORD}"`);
    await server.call('POST /login', { username: PASSWORD, password: PASSWORD });
    expectProblem(await admin(`GET /login?password=${secret}`), 404, 'no route GET "/login"');
    expectProblem(await admin(`GET /users/%zz?password=${secret}`), 400, 'URL');
    expectProblem(await admin(`PUT /users/1/roles/${'r'.repeat(128)}`), 400, 'Unknown role');
    expectProblem(await admin(`GET /users?role=${'r'.repeat(20_000)}`), 431, 'too large');
    await store.exec(
      `CREATE TRIGGER fail BEFORE INSERT ON respo_users BEGIN SELECT RAISE(ROLLBACK, 'broken'); END`,
    );
    expectProblem(await admin('POST /users', { username: 'a', password: PASSWORD }), 500, 'log');
    const { stdout, stderr } = await server.stop();
    expect(stderr).to.equal('');
    for (const text of ['horse', token.slice(-20), cookie.slice(-20), '$argon2']) {
      expect(stdout).not.to.include(text);
    }
    const lines = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.find((line) => line.path === '/users/me')).to.include({ status: 200, user: 1 });
    expect(lines.find((line) => line.err).err.message).to.include('broken');
  });

  it('finishes a request in progress on SIGTERM', async () => {
    const { store } = await populated('sqlite', later);
    const server = await serve(later, { DATABASE_URL: store.url });
    const body = JSON.stringify({ username: 'admin', password: PASSWORD });
    const socket = connect(Number(new URL(server.url).port), '127.0.0.1').setEncoding('utf8');
    socket.write(
      'POST /login HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n' +
        `Expect: 100-continue\r\nContent-Length: ${body.length}\r\n\r\n`,
    );
    await once(socket, 'data');
    const ended = server.stop();
    await server.printed(/Stopping/);
    socket.write(body);
    expect((await socket.toArray()).join('')).to.match(/^HTTP\/1.1 200[^]*access_token/);
    expect(await ended).to.include({ status: 0, stderr: '' });
  });

  it('believes a forwarded address and protocol only from a trusted proxy [slow]', async () => {
    const { store } = await populated('sqlite', later);
    const login = { username: 'admin', password: PASSWORD };
    const forwarded = { 'x-forwarded-for': '127.0.0.8, 127.0.0.9', 'x-forwarded-proto': 'https' };
    for (const [proxies, ip, secure] of [
      ['', '127.0.0.1', false],
      ['127.0.0.1, ::1/128', '127.0.0.9', true],
    ]) {
      const server = await serve(later, { DATABASE_URL: store.url, RESPO_TRUST_PROXY: proxies });
      const { headers } = await server.call('POST /session', login, forwarded);
      expect(headers['set-cookie'].includes('Secure')).to.equal(secure);
      expect((await server.stop()).stdout).to.include(`"ip":"${ip}"`);
    }
  });

  for (const [name, value] of [
    ['PORT', '80a'],
    ['PORT', '65536'],
    ['HOST', ''],
    ['LOG_LEVEL', 'trace'],
    ['RESPO_TRUST_PROXY', 'true'],
    ['RESPO_TRUST_PROXY', '0.0.0.0/0'],
    ['RESPO_CORS_ORIGINS', '*'],
    ['ACCESS_TOKEN_EXPIRE_MINUTES', 'soon'],
  ]) {
    it(`stops at ${name}=${value}, before it makes a database [slow]`, async () => {
      const cwd = createFolder(later);
      const result = await run(['start'], { env: { [name]: value }, cwd });
      expect(result).to.include({ status: 1, stdout: '' });
      expect(result.stderr).to.match(new RegExp(`^error: ${name}: Expected .*\n$`));
      expect(readdirSync(cwd)).to.deep.equal([]);
    });
  }

  it('names a port that is in use', async () => {
    const other = createServer().listen(0, '127.0.0.1');
    later(() => other.close());
    await once(other, 'listening');
    const env = { PORT: String(other.address().port), DATABASE_URL: ':memory:' };
    const { status, stderr } = await run(['start'], { env });
    expect(status).to.equal(1);
    expect(stderr).to.match(/^error: PORT: .*already in use/);
  });
});
