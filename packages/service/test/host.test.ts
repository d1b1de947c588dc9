import { createGuards } from '@respo/http/fastify';
import { respoService } from '@respo/service';
import { expect } from 'chai';
import fastify from 'fastify';
import { expectProblem, failureOf } from './support/client';
import { mount, populated } from './support/mounted';
import { cleanUp, KINDS, PASSWORD, quickOnSqlite } from './support/stores';

const OPTIONS = { prefix: '/auth', cookiePath: '/' };

/** A host whose own route `/reports` is guarded by the service's login. */
async function createHost(kind, later) {
  const app = fastify();
  const service = await populated(kind, later, OPTIONS, app, () => {
    const { model, getUser } = app.respo;
    const { requirePermission, userOf } = createGuards({ model, getUser });
    app.route({
      method: ['GET', 'POST'],
      url: '/reports',
      onRequest: requirePermission('user.read'),
      handler: (request) => userOf(request),
    });
  });
  const visit = (headers, method = 'GET') => app.inject({ method, url: '/reports', headers });
  return { ...service, visit };
}

for (const kind of KINDS) {
  describe(`the host’s own routes, on ${quickOnSqlite(kind)}`, () => {
    const later = cleanUp();

    it('are guarded by a cookie or a token, and by the roles as they are now', async () => {
      const { visit, call, cookie, token, as } = await createHost(kind, later);
      const login = await call('POST /session', { username: 'member', password: PASSWORD });
      expect(login.headers['set-cookie']).to.include('Path=/;');
      const ways = [
        { cookie: await cookie('manager') },
        { authorization: `Bearer ${await token('manager')}` },
      ];
      const statuses = () => Promise.all(ways.map(async (way) => (await visit(way)).statusCode));
      for (const way of ways) {
        expect((await visit(way)).json(), 'with no hash or stamp').to.deep.equal({
          id: 3,
          username: 'manager',
          full_name: null,
          active: true,
          account_id: 1,
          roles: ['manager'],
        });
      }
      for (const bad of [{}, { authorization: 'Bearer a.b.c' }, { cookie: 'respo_session=a' }]) {
        expect((await visit(bad)).statusCode).to.equal(401);
      }
      const admin = await as('admin');
      await admin('DELETE /users/3/roles/manager');
      expect(await statuses()).to.deep.equal([403, 403]);
      const logout = await call('POST /session/end', undefined, ways[0]);
      expect(logout.headers['set-cookie']).to.include('Max-Age=0; Path=/;');
      expect(await statuses()).to.deep.equal([401, 403]);
      await admin('PATCH /users/3', { active: false });
      expect(await statuses()).to.deep.equal([401, 401]);
    });
  });
}

describe('app.respo', () => {
  const later = cleanUp();

  it('refuses a write with the cookie from another origin’s page', async () => {
    const { visit, cookie } = await createHost('sqlite', later);
    const own = { cookie: await cookie('manager') };
    const from = (site) => visit({ ...own, 'sec-fetch-site': site }, 'POST');
    expect((await from('same-origin')).statusCode).to.equal(200);
    expect((await from('same-site')).json()).to.include({ statusCode: 403 });
  });

  it('is not hidden by the cookie of an earlier path, and a logout ends both', async () => {
    const { call, cookie } = await populated('sqlite', later, OPTIONS);
    const [ended, first, second] = [
      await cookie('admin'),
      await cookie('member'),
      await cookie('member'),
    ];
    const me = (...cookies) => call('GET /users/me', undefined, { cookie: cookies.join('; ') });
    await call('POST /session/end', undefined, { cookie: ended });
    expect((await me(ended, first)).body.username).to.equal('member');
    await call('POST /session/end', undefined, { cookie: `${first}; ${second}` });
    for (const copy of [first, second]) expectProblem(await me(copy), 401);
  });

  it('is set only with a cookiePath, and by one service alone', async () => {
    const app = fastify();
    const databaseUrl = ':memory:';
    for (const prefix of ['/a', '/b']) await app.register(respoService, { prefix, databaseUrl });
    expect(app.hasDecorator('respo')).to.equal(false);
    await app.register(respoService, { prefix: '/c/auth', cookiePath: '/c', databaseUrl });
    expect(app.respo.model.roles).to.include('admin');
    const error = await failureOf(mount(later, { ...OPTIONS, databaseUrl }, app));
    expect(error.code).to.equal('FST_ERR_DEC_ALREADY_PRESENT');
  });
});

describe('pages of other origins', () => {
  const later = cleanUp();
  const origin = 'https://app.test';
  const corsOf = ({ headers }) =>
    Object.fromEntries(Object.entries(headers).filter(([name]) => /^(access-|vary)/.test(name)));
  const preflight = {
    'access-control-request-method': 'PUT',
    'access-control-request-headers': 'authorization,traceparent',
  };

  it('may call it with a token if they are listed, and never with credentials', async () => {
    const corsOrigins = ['HTTPS://App.test:443/', 'capacitor://localhost'];
    const { call, as, cookie } = await populated('sqlite', later, { corsOrigins, prefix: '/auth' });
    const asked = await call('OPTIONS /users/4/roles/admin', undefined, { ...preflight, origin });
    expect(asked.status).to.equal(204);
    expect(corsOf(asked)).to.deep.equal({
      vary: 'Origin',
      'access-control-allow-origin': origin,
      'access-control-allow-methods': 'GET, POST, PUT, PATCH, DELETE',
      'access-control-allow-headers': 'authorization,traceparent',
      'access-control-max-age': '600',
    });
    for (const caller of [call, await as('admin')]) {
      expect(corsOf(await caller('GET /users', undefined, { origin: corsOrigins[1] }))).to.eql({
        vary: 'Origin',
        'access-control-allow-origin': 'capacitor://localhost',
        'access-control-expose-headers': 'Location, Retry-After, WWW-Authenticate',
      });
    }
    for (const other of ['http://app.test', 'https://app.test.other.test', 'null']) {
      const answer = await call('OPTIONS /users', undefined, { ...preflight, origin: other });
      expect(corsOf(answer)).to.deep.equal({ vary: 'Origin' });
    }
    const withCookie = { origin, cookie: await cookie('admin') };
    expectProblem(await call('DELETE /users/4', undefined, withCookie), 403, 'another origin');
  });

  it('get nothing by default, and nothing from the host’s routes', async () => {
    const plain = await populated('sqlite', later);
    expect(corsOf(await plain.call('GET /health', undefined, { origin }))).to.deep.equal({});
    const app = fastify().get('/own', () => 'ours');
    const { call } = await populated('sqlite', later, { corsOrigins: [origin] }, app);
    expect(corsOf(await call('GET /own', undefined, { origin }))).to.deep.equal({});
    expect((await call('OPTIONS /own', undefined, { ...preflight, origin })).status).to.equal(404);
  });
});
