import { RespoError } from '@respo/core';
import { createGuards as expressGuards } from '@respo/http/express';
import { createGuards as fastifyGuards } from '@respo/http/fastify';
import { expect } from 'chai';
import express from 'express';
import Fastify from 'fastify';
import { PassThrough, Readable } from 'node:stream';
import { promiseHooks } from 'node:v8';
import winston from 'winston';
import { model } from './support/model';
import { as, closedAfterEach, listen, send, userFromHeader } from './support/servers';

const options = { model, getUser: userFromHeader };
const rolesIn = { org: ({ params }) => params.orgId === '1' && 'admin' };
const ok = (_request, response) => void response.send('ok');

describe('Express', () => {
  const keep = closedAfterEach();
  const quietApp = () => express().set('env', 'test');

  it('takes requireUser as it is, or called, and for a whole router', async () => {
    const { requireUser } = expressGuards(options);
    const app = quietApp().get('/a', requireUser(), ok).use(requireUser).get('/b', ok);
    const { url } = await keep(listen(app));
    for (const path of ['/a', '/b']) {
      expect((await send(url + path)).status).to.equal(401);
      expect((await send(url + path, {}, { method: 'HEAD' })).status).to.equal(401);
      expect((await send(url + path, as(''))).status).to.equal(200);
    }
  });

  it('does not let a request past a requirePermission that was never called', async () => {
    const { url } = await keep(
      listen(quietApp().get('/', expressGuards(options).requirePermission, ok)),
    );
    expect((await send(url, as('admin'))).status).to.equal(500);
  });

  it('lets onDenied answer later, with the status and the challenge already set', async () => {
    const onDenied = (_denial, _request, response) =>
      void setTimeout(() => response.send('No.'), 5);
    const { url } = await keep(
      listen(quietApp().get('/', expressGuards({ ...options, onDenied }).requireUser, ok)),
    );
    expect(await send(url)).to.include({ status: 401, challenge: 'Bearer', body: 'No.' });
  });

  it('keeps the users of two sets of guards apart', async () => {
    const visitors = expressGuards({ model, getUser: () => ({ roles: 'admin' }) });
    const staff = expressGuards(options);
    const { url } = await keep(
      listen(quietApp().get('/', visitors.requireUser, staff.requireRole('admin'), ok)),
    );
    expect((await send(url)).status).to.equal(401);
  });

  it("finds no roles in an organisation where a router does not get its parent's params", async () => {
    const { requireRole } = expressGuards({ ...options, rolesIn });
    const router = (mergeParams) =>
      express.Router({ mergeParams }).get('/', requireRole('admin', { in: 'org' }), ok);
    const app = quietApp().use('/merged/:orgId', router(true)).use('/plain/:orgId', router(false));
    const { url } = await keep(listen(app));
    const answers = ['/merged/1', '/merged/2', '/plain/1'].map((path) =>
      send(url + path, as('admin')),
    );
    expect((await Promise.all(answers)).map(({ status }) => status)).to.eql([200, 403, 403]);
  });

  it('lets a request in with no promise, where nothing has to be waited for', () => {
    const { requireRole } = expressGuards({ ...options, rolesIn, everywhere: ['auditor'] });
    const guards = [requireRole('auditor'), requireRole('admin', { in: 'org' })];
    const events = [];
    const stop = promiseHooks.onInit(() => events.push('promise'));
    for (const guard of guards) {
      guard({ headers: as('auditor'), params: { orgId: '1' } }, {}, (error) => events.push(error));
    }
    stop();
    expect(events).to.eql([undefined, undefined]);
  });

  it('gives the user by userOf, which throws where there is none', async () => {
    const getUser = async (request) => userFromHeader(request);
    const { requireRole, userOf } = expressGuards({ model, getUser, anonymous: ['default'] });
    const app = quietApp()
      .get('/unguarded', (request, response) => response.json(userOf(request, { optional: true })))
      .use(requireRole('default'))
      .get('/user', (request, response) => response.json(userOf(request)))
      .get('/optional', (request, response) =>
        response.json([userOf(request, { optional: true })]),
      );
    const { url } = await keep(listen(app));
    expect((await send(`${url}/user`, as('admin'))).body).to.deep.equal({ roles: 'admin' });
    expect((await send(`${url}/user`)).body).to.include('This request has no user');
    expect((await send(`${url}/optional`)).body).to.deep.equal([null]);
    expect((await send(`${url}/unguarded`, as('admin'))).body).to.include('one of these guards');
  });
});

describe('Fastify', () => {
  const keep = closedAfterEach();
  async function serve(declare) {
    const app = Fastify({ forceCloseConnections: true });
    declare(app);
    return (
      await keep({
        url: await app.listen({ port: 0, host: '127.0.0.1' }),
        close: () => app.close(),
      })
    ).url;
  }

  it('works as the hook of a whole plugin, with a decorated request', async () => {
    const url = await serve((app) => {
      app.decorateRequest('user', null).addHook('onRequest', fastifyGuards(options).requireUser);
      app.get('/', async (request) => request.user);
    });
    expect((await send(url)).status).to.equal(401);
    expect((await send(url, as('admin'))).body).to.deep.equal({ roles: 'admin' });
  });

  it('shows rolesIn the params in an onRequest hook, and the body only later', async () => {
    const { requireRole } = fastifyGuards({
      ...options,
      rolesIn: { ...rolesIn, body: ({ body }) => body === '1' && 'admin' },
    });
    const url = await serve((app) => {
      app.post('/:orgId', { onRequest: requireRole('admin', { in: 'org' }) }, ok);
      for (const hook of ['onRequest', 'preHandler']) {
        app.post(`/${hook}`, { [hook]: requireRole('admin', { in: 'body' }) }, ok);
      }
    });
    const answers = ['/1', '/2', '/onRequest', '/preHandler'].map((path) =>
      send(url + path, as('admin'), { method: 'POST', body: '1' }),
    );
    expect((await Promise.all(answers)).map(({ status }) => status)).to.eql([200, 403, 403, 200]);
  });

  it('keeps the problem whole on a route with a response schema', async () => {
    const schema = {
      response: { '4xx': { type: 'object', required: ['code'], properties: { code: {} } } },
    };
    const url = await serve((app) =>
      app.get('/', { schema, preHandler: fastifyGuards(options).requireUser }, ok),
    );
    expect((await send(url)).body).to.include({ status: 401, title: 'Unauthorized' });
  });

  it('sends what onDenied returns, as it does for a handler', async () => {
    const { requireRole } = fastifyGuards({ ...options, onDenied: ({ reason }) => ({ reason }) });
    const url = await serve((app) => app.get('/', { preHandler: requireRole('admin') }, ok));
    expect(await send(url, as(''))).to.deep.include({ status: 403, body: { reason: 'forbidden' } });
  });

  it('sends a stream that can only be read, and none that can be written to', async () => {
    const lines = new PassThrough();
    const logger = winston.createLogger({
      transports: [new winston.transports.Stream({ stream: lines })],
    });
    const returns = [
      () => Readable.from(['No.']),
      () => logger.warn('refused'),
      () => new PassThrough(),
      () => new WritableStream(),
    ];
    const { requireUser } = fastifyGuards({ ...options, onDenied: () => returns.shift()() });
    const url = await serve((app) => app.get('/', { preHandler: requireUser }, ok));
    expect(await send(url)).to.include({ status: 401, body: 'No.' });
    while (returns.length > 0) {
      expect(await send(url)).to.include({ status: 401, type: 'application/problem+json' });
    }
    logger.info('still alive');
    expect(String(lines.read())).to.match(/refused[^]*still alive/);
  });

  it('throws when a guard is awaited, since its caller would go on after a denial', async () => {
    const guard = fastifyGuards(options).requireRole('admin');
    let handled = false;
    const url = await serve((app) =>
      app.get('/', async (request, reply) => {
        await guard(request, reply);
        return (handled = true);
      }),
    );
    expect((await send(url)).status).to.equal(500);
    expect(handled).to.equal(false);
    expect(() => guard({}, {})).to.throw(RespoError, 'Do not call it');
  });
});
