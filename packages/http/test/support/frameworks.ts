// One route, `GET /`, behind a list of demands, in each framework. A demand is `['requireUser']` or
// `[name of the guard, names, options]`, and `['step', change]` is other code between two guards.
// `seen` records what reached the handler and the error handler. If it has `asks`, a list of options of
// `accessOf`, the handler answers with those accesses.
import { getRequestListener } from '@hono/node-server';
import { requireLegacy } from '../../../../test/support/legacy.cjs';
import { graphqlModule } from './graphql';
import { listen, listenNest } from './servers';

function handle(seen, request, { accessOf }) {
  seen.handled.push(request.user ?? undefined);
  return seen.asks?.map((options) => accessOf(request, options)) ?? { ok: true };
}

const hooks = (
  guards,
  demands,
  step = (change) => (request, _response, next) => void (change(request), next()),
) =>
  demands.map(([name, ...rest]) => {
    if (name === 'step') return step(...rest);
    return name === 'requireUser' ? guards[name] : guards[name](...rest);
  });

const express = (load) => ({
  answering: (body) => (denial, _request, response) => response.status(418).json(body(denial)),
  async serve(options, demands, seen) {
    const guards = require('@respo/http/express').createGuards(options);
    const app = load('express')();
    app.get('/', ...hooks(guards, demands), (request, response) =>
      response.json(handle(seen, request, guards)),
    );
    // Where `next('route')` would lead.
    app.use((request, response) => response.json(handle(seen, request, guards)));
    // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express counts the parameters
    app.use((error, _request, response, _next) => {
      seen.errors.push(error);
      response.status(500).end();
    });
    return listen(app);
  },
});

const fastify = (hook) => ({
  answering: (body) => (denial, _request, reply) => reply.code(418).send(body(denial)),
  async serve(options, demands, seen) {
    const guards = require('@respo/http/fastify').createGuards(options);
    const app = require('fastify')({ forceCloseConnections: true });
    // With a slow `onSend`, a reply is not yet `sent` when `send` returns.
    app.addHook('onSend', () => new Promise((resolve) => setImmediate(resolve)));
    app.get('/', { [hook]: hooks(guards, demands) }, async (request) =>
      handle(seen, request, guards),
    );
    app.setErrorHandler((error, _request, reply) => {
      seen.errors.push(error);
      reply.code(500).send();
    });
    return { url: await app.listen({ port: 0, host: '127.0.0.1' }), close: () => app.close() };
  },
});

function listenHono(app, seen) {
  app.onError((error, c) => {
    seen.errors.push(error);
    return c.body(null, 500);
  });
  return listen(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
}

const hono = {
  answering: (body) => (denial, c) => c.json(body(denial), 418),
  async serve(options, demands, seen) {
    const guards = require('@respo/http/hono').createGuards(options);
    const app = new (require('hono').Hono)();
    const step = (change) => (c, next) => (change(c), next());
    app.get('/', ...hooks(guards, demands, step), (c) => c.json(handle(seen, c, guards)));
    return listenHono(app, seen);
  },
};

const fetchOnHono = {
  answering: (body) => (denial) => Response.json(body(denial), { status: 418 }),
  async serve(options, demands, seen) {
    const guards = {
      ...require('@respo/http/fetch').createGuards(options),
      step: (change, inner) => (request) => (change(request), inner(request)),
    };
    const handler = demands.reduceRight(
      (inner, [name, ...rest]) => guards[name](...rest, inner),
      (request) => Response.json(handle(seen, request, guards)),
    );
    const app = new (require('hono').Hono)();
    app.get('/', (context) => handler(context.req.raw, context));
    return listenHono(app, seen);
  },
};

/** A decorator that puts the demands on a handler, and `@AccessOf` on a parameter after the first for each ask. */
const decorating = (demands, seen) => (target, key, descriptor) => {
  const { AccessOf, RequirePermission, RequireRole } = require('@respo/http/nest');
  const decorators = { requirePermission: RequirePermission, requireRole: RequireRole };
  for (const [name, ...rest] of demands.toReversed()) {
    decorators[name]?.(...rest)(target, key, descriptor);
  }
  seen.asks?.forEach((options, index) => AccessOf(options)(target, key, index + 1));
};
const inOrder = (accesses) => ({ accessOf: () => accesses.shift() });

const nest = (platform) => ({
  answering: (body) => (denial) => {
    throw new (require('@nestjs/common').HttpException)(body(denial), 418);
  },
  async serve(options, demands, seen) {
    const { Controller, Get, HttpException, Req, UseGuards } = require('@nestjs/common');
    const { APP_GUARD, BaseExceptionFilter } = require('@nestjs/core');
    const { RespoGuard, RespoModule } = require('@respo/http/nest');
    // Nest's guard judges all demands at once, so here it runs after each step, and nowhere else.
    const steps = demands
      .filter(([name]) => name === 'step')
      .flatMap(([, change]) => [
        { canActivate: (context) => (change(context.switchToHttp().getRequest()), true) },
        RespoGuard,
      ]);
    const demanding = decorating(demands, seen);
    @Controller()
    class Routes {
      @Get()
      @UseGuards(...steps)
      @demanding
      get(@Req() request, ...accesses) {
        return handle(seen, request, inOrder(accesses));
      }
    }
    class Filter extends BaseExceptionFilter {
      catch(error, host) {
        if (!(error instanceof HttpException)) seen.errors.push(error);
        super.catch(error, host);
      }
    }
    const metadata = {
      imports: [RespoModule.forRoot(options)],
      controllers: [Routes],
      providers: steps.length > 0 ? [] : [{ provide: APP_GUARD, useClass: RespoGuard }],
    };
    return listenNest(metadata, platform, (app) =>
      app.useGlobalFilters(new Filter(app.getHttpAdapter())),
    );
  },
});

/** A GraphQL field, behind a route that answers with the status of the field's error. */
export const graphql = {
  async serve(options, demands, seen) {
    const { APP_GUARD } = require('@nestjs/core');
    const { Context, GraphQLSchemaHost, Query } = require('@nestjs/graphql');
    const { RespoGuard, RespoModule } = require('@respo/http/nest');
    const demanding = decorating(demands, seen);
    class Queries {
      @Query()
      @demanding
      field(@Context() { req }, ...accesses) {
        return JSON.stringify(handle(seen, req, inOrder(accesses)));
      }
    }
    const metadata = {
      imports: [
        RespoModule.forRoot(options),
        graphqlModule({ typeDefs: 'type Query { field: String }' }),
      ],
      providers: [Queries, { provide: APP_GUARD, useClass: RespoGuard }],
    };
    return listenNest(metadata, 'express', (app) =>
      app.use(async (req, response) => {
        const { schema } = app.get(GraphQLSchemaHost);
        const { data, errors } = await require('graphql').graphql({
          schema,
          source: '{ field }',
          contextValue: { req },
        });
        if (!errors) return response.json(JSON.parse(data.field));
        const error = errors[0].originalError;
        if (!error.status) seen.errors.push(error);
        response.status(error.status ?? 500).json({ detail: error.message });
      }),
    );
  },
};

export const FRAMEWORKS = {
  'Express 5': express(require),
  'Express 4': express(requireLegacy),
  'Fastify preHandler': fastify('preHandler'),
  'Fastify onRequest': fastify('onRequest'),
  Hono: hono,
  'fetch on Hono': fetchOnHono,
  'Nest on Express': nest('express'),
  'Nest on Fastify': nest('fastify'),
};
