import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import cookie from '@fastify/cookie';
import formBody from '@fastify/formbody';
import rateLimit from '@fastify/rate-limit';
import swagger from '@fastify/swagger';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fastify from 'fastify';
import { expectProblem, failureOf } from './support/client';
import { mount, populated, SERVICE_PERMISSIONS } from './support/mounted';
import { cleanUp, createFolder, PASSWORD } from './support/stores';

describe('the plugin', () => {
  const later = cleanUp();

  it('is all that the package exports, to import and require alike', async () => {
    expect(Object.keys(require('@respo/service'))).to.deep.equal(['respoService']);
    const { respoService } = await import('@respo/service');
    expect(respoService).to.equal(require('@respo/service').respoService);
  });

  it('works under a prefix', async () => {
    const { call, as, app } = await populated('sqlite', later, { prefix: '/auth' });
    const { headers } = await call('POST /session', { username: 'admin', password: PASSWORD });
    expect(headers.location).to.equal('/auth/session');
    expect(headers['set-cookie']).to.include('Path=/auth;');
    const added = await (await as('admin'))('POST /users', { username: 'a', password: PASSWORD });
    expect(added.headers.location).to.equal('/auth/users/5');
    const spec = (await call('GET /openapi.json')).body;
    expect(spec.servers).to.deep.equal([{ url: '/auth' }]);
    expect(spec.paths).to.include.keys('/login', '/users/{id}');
    expect((await app.inject('/users/me')).statusCode).to.equal(404);
  });

  for (const kind of ['sqlite', 'postgres']) {
    it(`takes an application’s own names in its policy and routes, on ${kind}`, async () => {
      const policy = definePolicy({
        permissions: [...SERVICE_PERMISSIONS, 'apiKeys:read'],
        roles: [
          { name: 'ADMIN', permissions: '*', renamed_from: 'admin' },
          { name: 'role:default/Key Admin', permissions: 'apiKeys:*' },
          { name: 'view-only' },
        ],
      });
      const { as } = await populated(kind, later, { policy, defaultRoles: ['view-only'] });
      const admin = await as('admin');
      const { id } = (await admin('POST /users', { username: 'a', password: PASSWORD })).body;
      const role = encodeURIComponent('role:default/Key Admin');
      const granted = await admin(`PUT /users/${id}/roles/${role}`);
      expect(granted.body.roles).to.eql(['view-only', 'role:default/Key Admin']);
      const found = async (query) =>
        (await admin(`GET /users?${query}`)).body.items.map(({ username }) => username);
      expect(await found(`role=${role}`)).to.eql(['a']);
      expect(await found('permission=apiKeys:read')).to.eql(['admin', 'a']);
      expect((await admin(`DELETE /users/${id}/roles/${role}`)).body.roles).to.eql(['view-only']);
    });
  }

  it('lives beside the host’s own plugins and settings, and changes none of them', async () => {
    const app = fastify();
    await app.register(cookie, { secret: 'the secret of the host application' });
    await app.register(formBody);
    await app.register(rateLimit, { global: false, allowList: ['127.0.0.1'] });
    await app.register(swagger, { openapi: {} });
    app.decorateRequest('user', null);
    app.setSerializerCompiler(() => () => '"the host’s"');
    app.setErrorHandler((_error, _request, reply) => reply.code(418).send());
    app.setNotFoundHandler((_request, reply) => reply.code(410).send());
    app.post('/echo', (request) => String(request.body.length));
    app.get('/fail', () => Promise.reject(new Error('Ours')));
    const service = await populated('sqlite', later, {}, app);

    const member = service.withHeaders({ cookie: await service.cookie('member') });
    expect((await member('GET /users/me')).body.username).to.equal('member');
    expectProblem(await member('PATCH /users/me', { roles: [] }), 400);
    const wrong = () => service.call('POST /login', { username: 'admin', password: '' });
    for (let n = 0; n < 10; n++) await wrong();
    expectProblem(await wrong(), 429);
    expect((await member('GET /openapi.json')).body.paths).not.to.include.keys('/echo');

    const echo = await member('POST /echo', 'x'.repeat(99_999), { 'content-type': 'text/plain' });
    expect([echo.text, echo.headers['cache-control']]).to.deep.equal(['99999', undefined]);
    expect((await member('GET /fail')).status).to.equal(418);
    expect((await member('GET /nowhere')).status).to.equal(410);
  });

  it('takes what its options leave out from the environment, and logs that it has no users', async () => {
    const folder = createFolder(later);
    Object.assign(process.env, {
      DATABASE_URL: `sqlite://${folder}/new/accounts.db`,
      RESPO_DEFAULT_ROLES: 'unknown',
    });
    later(() => ['DATABASE_URL', 'RESPO_DEFAULT_ROLES'].map((name) => delete process.env[name]));
    const lines = [];
    const host = fastify({ logger: { stream: { write: (line) => lines.push(line) } } });
    const { app } = await mount(later, { defaultRoles: [] }, host);
    expect(lines.join()).to.include('respo-service users add admin --roles admin');
    await app.close();
    expect(readdirSync(join(folder, 'new')), 'closed').to.deep.equal(['accounts.db']);
  });

  for (const [options, message] of [
    [{ accessTokenExpireMinutes: 0 }, /^ACCESS_TOKEN_EXPIRE_MINUTES: .* from 1 to/],
    [{ accessTokenExpireMinutes: 1.5 }, /^ACCESS_TOKEN_EXPIRE_MINUTES: /],
    [{ issuer: ' ' }, /^RESPO_ISSUER: /],
    [{ audience: 7 }, /^RESPO_AUDIENCE: /],
    [{ defaultRoles: ['membr'] }, /^RESPO_DEFAULT_ROLES: .*Did you mean "member"/],
    [{ policy: 'missing.yml' }, /^RESPO_POLICY: .*missing\.yml/],
    ...['', 'auth', '/other', '/au', '/auth/', '/; Domain=a.test', true].map((cookiePath) => [
      { prefix: '/auth', cookiePath },
      /^cookiePath: Expected "\/"/,
    ]),
    ...['*', 'null', 'app.test', 'https://*.app.test', 'https://app.test/page', 'https://a:b'].map(
      (origin) => [{ corsOrigins: [origin] }, /^RESPO_CORS_ORIGINS: Expected origins/],
    ),
    [{ policy: {} }, /^RESPO_POLICY: Expected a path or a RespoModel/],
    ...[
      '',
      'sqlite:',
      'mysql://me:secret@127.0.0.1/db',
      'postgres:/me:secret@127.0.0.1/db',
      'postgres//me:secret@127.0.0.1/db',
      '"postgres://me:secret@127.0.0.1/db"',
      'host=127.0.0.1 password=secret',
      'postgres://me:secret@127.0.0.1:port/db',
    ].map((databaseUrl) => [{ databaseUrl }, /^DATABASE_URL: (?!.*secret)/]),
  ]) {
    it(`refuses ${JSON.stringify(options)}, by name`, async () => {
      const error = await failureOf(mount(later, { databaseUrl: ':memory:', ...options }));
      expect(error.message).to.match(message);
    });
  }

  it('lists the permissions that a policy lacks, and the faults of a bad one', async () => {
    const policy = join(createFolder(later), 'respo.yml');
    const messageFor = async (text) => {
      writeFileSync(policy, text);
      return (await failureOf(mount(later, { databaseUrl: ':memory:', policy }))).message;
    };
    expect(
      await messageFor('permissions: [user.read, user.write, account.read]\nroles: [{name: a}]'),
    ).to.match(/^RESPO_POLICY: .*: user.grant, user.escalate, account.write, account.any\.$/);
    expect(await messageFor('permissions: [a.b]\nroles: [{name: b@d}]')).to.match(
      /^RESPO_POLICY: [^]*respo\.yml:2:\d+/,
    );
  });
});
