// What a handler throws reaches the framework's own error handling, since none of these servers has any other.
import { getRequestListener } from '@hono/node-server';
import { RespoClient, RespoError } from '@respo/core';
import { InvalidToken } from '@respo/http/bearer';
import { expect } from 'chai';
import { requireLegacy } from '../../../test/support/legacy.cjs';
import { model } from './support/model';
import { closedAfterEach, listen, listenNest, send } from './support/servers';

const express = (load) => (handler) =>
  listen(load('express')().set('env', 'test').get('/', handler));
const nest = (platform) => (handler) => {
  const { Controller, Get } = require('@nestjs/common');
  @Controller()
  class Routes {
    @Get() get() {
      handler();
    }
  }
  return listenNest({ controllers: [Routes] }, platform);
};
const SERVERS = {
  'Express 5': express(require),
  'Express 4': express(requireLegacy),
  async Fastify(handler) {
    const app = require('fastify')({ forceCloseConnections: true }).get('/', handler);
    return { url: await app.listen({ port: 0, host: '127.0.0.1' }), close: () => app.close() };
  },
  Koa: (handler) =>
    listen(Object.assign(new (require('koa'))(), { silent: true }).use(handler).callback()),
  'Nest on Express': nest('express'),
  'Nest on Fastify': nest('fastify'),
  Hono(handler) {
    const app = new (require('hono').Hono)().get('/', handler);
    return listen(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  },
};

const raise = (error) => () => {
  throw error;
};
const CASES = [
  [403, 'This needs the permission', () => model.access('default').require('post.update')],
  [403, 'Cannot assign', () => RespoClient.of(['admin'], model, { by: 'default' })],
  [409, 'nobody may hold both', () => RespoClient.of(['admin', 'auditor'], model)],
  [409, 'The last one.', raise(new RespoError('ERR_RESPO_LAST_HOLDER', 'The last one.'))],
  [400, 'Unknown role', () => RespoClient.of(['root'], model)],
  [400, 'Expected an array', () => RespoClient.of('admin', model)],
  [401, 'The token is not valid.', raise(new InvalidToken())],
  [500, '', () => model.access('admin').require('post.raed')],
  [500, '', () => model.access('admin').limitTo(undefined)],
];

describe('a refusal in a handler, with no error handler', () => {
  const keep = closedAfterEach();

  for (const [name, serve] of Object.entries(SERVERS)) {
    it(`is answered with its status and its sentence by ${name}`, async () => {
      let work;
      const { url } = await keep(serve(() => work()));
      // Hono prints each fault of the program.
      const { error } = console;
      console.error = () => {};
      await keep({ close: () => (console.error = error) });
      for (const [status, sentence, given] of CASES) {
        work = given;
        const answer = await send(url);
        expect(answer.status, String(work)).to.equal(status);
        expect(JSON.stringify(answer.body)).to.include(sentence);
      }
    });
  }
});
