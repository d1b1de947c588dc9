import auth from '@fastify/auth';
import swagger from '@fastify/swagger';
import { getRequestListener } from '@hono/node-server';
import { UseGuards, Controller, Get } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Query } from '@nestjs/graphql';
import { AuthGuard } from '@nestjs/passport';
import { createGuards as expressGuards } from '@respo/http/express';
import { RequireRole, RespoGuard, RespoModule } from '@respo/http/nest';
import { expect } from 'chai';
import cors from 'cors';
import { buildSync } from 'esbuild';
import express from 'express';
import Fastify from 'fastify';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import passport from 'passport';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { ROOT } from '../../../test/support/checkout';
import { codeBlocks } from '../../../test/support/markdown';
import { graphqlModule, query } from './support/graphql';
import { model } from './support/model';
import { scratchFolder } from './support/scratch';
import { closedAfterEach, listen, listenNest, send } from './support/servers';
import { SECRET, sign, withToken } from './support/tokens';

const blocks = [...codeBlocks('docs/http.md'), ...codeBlocks('docs/nest.md')];
const blockIn = (language) => blocks.find((block) => block.language === language).code;

describe('docs/http.md and docs/nest.md', () => {
  // Inside the checkout, where the samples' imports resolve.
  const path = scratchFolder();
  const keep = closedAfterEach();
  const sample = (name) => require(path('out', `${name}.js`));
  const signedIn = async (sub) => (sub ? withToken(await sign({ sub, roles: ['admin'] })) : {});
  let users, verified;

  before(() => {
    const samples = blocks.filter(({ language }) => language === 'ts');
    const [first, again] = samples.filter(({ title }) => title === 'auth.ts');
    expect(again.code).to.equal(first.code);
    for (const { title, code } of samples) writeFileSync(path(title), code);
    buildSync({
      entryPoints: [...new Set(samples.map(({ title }) => path(title)))],
      outdir: path('out'),
      format: 'cjs',
      define: { 'process.env.JWT_SECRET': JSON.stringify(SECRET) },
      tsconfig: join(ROOT, 'test/tsconfig.json'),
    });
    const data = `require('@respo/core').RespoModel.fromJSON(${JSON.stringify(model)})`;
    writeFileSync(path('out/respo-model.js'), `exports.respoModel = ${data};`);
    users = sample('auth').users;
    sample('auth').authors.set('7', 'bob');
  });

  beforeEach(() => {
    for (const [id, roles] of Object.entries({ ada: 'admin', bob: 'pro_user', eva: 'auditor' })) {
      users.set(id, { id, roles });
    }
  });

  const passportModule = (imports) => ({
    imports,
    controllers: [sample('nest-app').BlogController],
    providers: [{ provide: APP_GUARD, useExisting: RespoGuard }],
  });
  const APPS = {
    Express: () => listen(sample('express-app').app.set('env', 'test')),
    Fastify: () => listenFastify(sample('fastify-app').app),
    Hono: () =>
      listen(getRequestListener(sample('hono-app').app.fetch, { overrideGlobalObjects: false })),
    Nest: () => listenNest({ imports: [sample('nest-app').AppModule] }),
    'Nest, with a global guard that runs Passport': () =>
      listenNest(passportModule([sample('passport').respo])),
  };

  before(() => {
    const options = {
      secretOrKey: SECRET,
      jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(),
    };
    passport.use(
      new Strategy(options, ({ sub }, done) => (verified++, done(null, users.get(sub)))),
    );
  });

  for (const [name, start] of Object.entries(APPS)) {
    it(`has the same four routes in ${name}`, async () => {
      const { url } = await keep(start());
      async function outcomes(method, route) {
        const answers = [undefined, 'nobody', 'ada', 'bob', 'eva'].map(async (sub) =>
          send(url + route, await signedIn(sub), { method }),
        );
        return (await Promise.all(answers)).map(({ status, body }) =>
          status === 200 ? body : status,
        );
      }
      expect(await outcomes('GET', '/me')).to.deep.equal([401, 401, 'ada', 'bob', 'eva']);
      expect(await outcomes('GET', '/users')).to.deep.equal([401, 401, 'users', 403, 'users']);
      expect(await outcomes('GET', '/log')).to.deep.equal([401, 401, 'log', 403, 'log']);
      expect(await outcomes('PUT', '/posts/7')).to.deep.equal([
        401,
        401,
        'saved 7',
        'saved 7',
        403,
      ]);
      expect(await outcomes('PUT', '/posts/8')).to.deep.equal([401, 401, 'saved 8', 403, 403]);
      users.get('ada').roles = 'default';
      expect((await send(`${url}/users`, await signedIn('ada'))).body).to.deep.equal(
        JSON.parse(blockIn('json')),
      );
    });
  }

  const MEMBERSHIPS = [
    { userId: 'bob', orgId: '1', roles: 'admin' },
    { userId: 'bob', orgId: '2', roles: 'default' },
  ];
  const READS_USERS_OF = { ada: [], bob: ['1'], eva: ['1', '2'] };
  const usersOf = (sub, refusal) =>
    ['1', '2'].map((id) => (READS_USERS_OF[sub].includes(id) ? `users of ${id}` : refusal));

  it('judges the roles in an organisation, in GraphQL', async () => {
    const { OrgModule, memberships } = sample('nest-orgs');
    memberships.push(...MEMBERSHIPS);
    const imports = [
      OrgModule,
      graphqlModule({ typeDefs: 'type Query { users(orgId: ID): String }' }),
    ];
    const { url } = await keep(listenNest({ imports }));
    for (const sub of Object.keys(READS_USERS_OF)) {
      const { data } = await query(
        url,
        '{ a: users(orgId: 1) b: users(orgId: 2) }',
        await signedIn(sub),
      );
      expect([data.a, data.b]).to.eql(usersOf(sub, null));
    }
  });

  it('runs Passport once for a GraphQL query', async () => {
    class Queries {
      @Query() @RequireRole('admin') secret() {
        return 1;
      }
    }
    const imports = [
      sample('passport').respo,
      graphqlModule({ typeDefs: 'type Query { secret: Int }' }),
    ];
    const { url } = await keep(listenNest({ imports, providers: [Queries] }));
    const ask = async (sub) =>
      (await query(url, '{ a: secret b: secret }', await signedIn(sub))).data;
    verified = 0;
    expect(await ask('ada')).to.deep.equal({ a: 1, b: 1 });
    expect(verified).to.equal(1);
    for (const sub of [undefined, 'nobody', 'bob']) {
      expect(await ask(sub)).to.deep.equal({ a: null, b: null });
    }
  });

  it("has a controller's test that needs no module", async () => {
    const app = (await sample('testing').compile()).createNestApplication({ logger: false });
    await keep({ close: () => app.close() });
    await app.listen(0, '127.0.0.1');
    expect((await send(`${await app.getUrl()}/users`)).body).to.equal('users');
  });

  const listenFastify = async (app) => ({
    url: await app.listen({ port: 0, host: '127.0.0.1' }),
    close: () => app.close(),
  });

  it('records a denial in Fastify, and sends none of it', async () => {
    const { audit, guards } = sample('record');
    const rows = [];
    audit.save = async (row) => rows[rows.push(row) - 1];
    const { url } = await keep(
      listenFastify(Fastify().get('/', { onRequest: guards.requireRole('admin') }, () => '')),
    );
    const { body } = await send(url, await signedIn('bob'));
    expect(body).to.have.keys('type', 'title', 'status', 'detail');
    expect(rows[0].user.id).to.equal('bob');
  });

  it('makes a check at the start, a table and an OpenAPI document of what the guards need', async () => {
    const { requirePermission, requireRole, requireUser } = sample('record').guards;
    const app = await Fastify({ exposeHeadRoutes: false }).register(swagger, { openapi: {} });
    const table = sample('needs').watchRoutes(app, ['/health']);
    const readAll = requirePermission('user.read_all');
    const handler = () => '';
    app.get('/health', handler).get('/me', { onRequest: requireUser }, handler);
    app.get('/users', { preHandler: readAll }, handler);
    app.put('/users', { onRequest: [readAll], preHandler: requireRole('pro_user') }, handler);
    expect(() => app.get('/secret', { preHandler: async () => {} }, handler)).to.throw(
      'GET /secret has no guard.',
    );
    expect(table).to.eql({
      'GET /health': model.roles,
      'GET /me': model.roles,
      'GET /users': ['admin', 'auditor'],
      'PUT /users': ['admin'],
    });
    await app.ready();
    expect(app.swagger().paths['/users'].get['x-needs']).to.eql([readAll.needs]);
  });

  describe('puts in order', () => {
    const origin = 'https://blog.example.com';
    const checkApiKey = async ({ headers }) => {
      if (headers['x-api-key'] !== 'key') throw new Error('No key.');
    };

    /** The status, and whom it may be shown to, of a preflight and of a stranger's request. */
    function asBrowser(url) {
      const headers = { origin, 'access-control-request-method': 'GET' };
      return Promise.all(
        ['OPTIONS', 'GET'].map(async (method) => {
          const response = await fetch(url, { method, headers });
          return `${response.status} ${response.headers.get('access-control-allow-origin')}`;
        }),
      );
    }

    it('CORS and a guard, in Express', async () => {
      const { requireUser } = expressGuards({ model, getUser: () => undefined });
      const right = await keep(listen(express().use(cors({ origin }), requireUser)));
      expect(await asBrowser(right.url)).to.deep.equal([`204 ${origin}`, `401 ${origin}`]);
      const wrong = await keep(listen(express().use(requireUser, cors({ origin }))));
      expect(await asBrowser(wrong.url)).to.deep.equal(['401 null', '401 null']);
    });

    it('CORS, another way in and a guard, in Fastify', async () => {
      const url = `${(await keep(listenFastify(await sample('order').build(checkApiKey)))).url}/users`;
      expect(await asBrowser(url)).to.deep.equal([`204 ${origin}`, `401 ${origin}`]);
      expect((await send(url, { 'x-api-key': 'key' })).status).to.equal(200);
      expect((await send(url, await signedIn('eva'))).status).to.equal(200);
      expect((await send(url, await signedIn('bob'))).status).to.equal(403);
    });

    it('a guard last, since the other way in would get no turn', async () => {
      const app = await Fastify().register(auth);
      const either = app.auth([sample('record').guards.requireUser, checkApiKey], {
        relation: 'or',
      });
      const { url } = await keep(listenFastify(app.get('/', { onRequest: either }, () => '')));
      expect((await send(url, { 'x-api-key': 'key' })).status).to.equal(401);
    });
  });

  it('names both guards in their order, beside Passport', async () => {
    @Controller()
    @UseGuards(AuthGuard('jwt'), RespoGuard)
    @RequireRole('admin')
    class Routes {
      @Get() get() {}
    }
    const imports = [RespoModule.forRoot({ model, getUser: (request) => request.user })];
    const { url } = await keep(listenNest({ imports, controllers: [Routes] }));
    expect((await send(url, await signedIn('ada'))).status).to.equal(200);
    expect((await send(url, await signedIn('bob'))).status).to.equal(403);
  });

  it("has an answer of one's own", async () => {
    const { url } = await keep(
      listen(express().use(sample('own-answer').guards.requireRole('admin'))),
    );
    expect((await send(url)).status).to.equal(302);
    expect(await send(url, await signedIn('bob'))).to.include({
      status: 403,
      body: 'You may not see this page.',
    });
  });

  it('starts the example application', async () => {
    // As `npx tsx` runs it, but in one process, which can be ended on every system.
    const [, tsconfig, file] = /^npx tsx --tsconfig (\S+) (\S+)\n$/.exec(blockIn('sh'));
    const child = spawn(process.execPath, ['--import', 'tsx', file], {
      cwd: ROOT,
      env: { ...process.env, NODE_ENV: 'test', PORT: '0', TSX_TSCONFIG_PATH: tsconfig },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    await keep({ close: () => child.kill() && once(child, 'exit') });
    const tokens = {};
    let url;
    for await (const line of createInterface(child.stdout)) {
      if ((url = /^Listening on (.+)/.exec(line)?.[1])) break;
      tokens[line.split(' ')[0]] = { authorization: line.split(': ')[1] };
    }
    expect(tokens).to.have.keys('ada', 'bob', 'cleo');

    for (const [who, method, route, status, body] of [
      ['nobody', 'POST', '/posts', 401],
      ['cleo', 'POST', '/posts', 403],
      ['bob', 'POST', '/posts', 201, 'Draft'],
      ['ada', 'PUT', '/posts/1', 204, 'Edited'],
      ['bob', 'PUT', '/posts/1', 204, 'Final'],
      ['cleo', 'PUT', '/posts/1', 403, 'Spam'],
      ['bob', 'PUT', '/posts/x', 403],
      ['ada', 'PUT', '/posts/2', 404],
      ['bob', 'PUT', '/users/bob/roles/admin', 403],
      ['ada', 'PUT', '/users/bob/roles/root', 404],
      ['ada', 'PUT', '/users/ada/roles/auditor', 409],
      ['ada', 'DELETE', '/users/bob/roles/pro_user', 200],
      ['bob', 'POST', '/posts', 403],
      ['ada', 'PUT', '/users/cleo/roles/pro_user', 200],
      ['cleo', 'POST', '/posts', 201, 'Hello'],
    ]) {
      const answer = await send(url + route, tokens[who], { method, body });
      expect(answer.status, `${who}: ${method} ${route}`).to.equal(status);
    }
    expect((await send(`${url}/posts`)).body).to.deep.equal([
      { id: 1, author: 'bob', text: 'Final' },
      { id: 2, author: 'cleo', text: 'Hello' },
    ]);
  });
});
