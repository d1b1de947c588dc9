import { once } from 'node:events';
import { createServer } from 'node:http';

/** Serves a Node request listener on loopback. */
export async function listen(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Starts a Nest application on loopback. It is closed again if it fails to start. */
export async function listenNest(metadata, platform = 'express', prepare = () => {}) {
  const { Module } = require('@nestjs/common');
  const { NestFactory } = require('@nestjs/core');
  class AppModule {}
  Module(metadata)(AppModule);
  const adapter =
    platform === 'fastify'
      ? new (require('@nestjs/platform-fastify').FastifyAdapter)()
      : new (require('@nestjs/platform-express').ExpressAdapter)();
  const options = { logger: false, abortOnError: false, forceCloseConnections: true };
  const app = await NestFactory.create(AppModule, adapter, options);
  try {
    await prepare(app);
    await app.listen(0, '127.0.0.1');
  } catch (error) {
    await app.close();
    throw error;
  }
  return { url: await app.getUrl(), close: () => app.close() };
}

/** Sends a request, and reads its answer. */
export async function send(url, headers = {}, init = {}) {
  const response = await fetch(url, { headers, redirect: 'manual', ...init });
  const text = await response.text();
  const type = response.headers.get('content-type')?.split(';')[0];
  return {
    status: response.status,
    type,
    challenge: response.headers.get('www-authenticate'),
    body: type?.endsWith('json') && text ? JSON.parse(text) : text,
  };
}

/** Returns a function that keeps a started server until the current test ends. */
export function closedAfterEach() {
  const servers = [];
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));
  return async (starting) => {
    servers.push(await starting);
    return servers.at(-1);
  };
}

/** What a promise rejects with. */
export function rejection(promise) {
  return promise.then(
    () => Promise.reject(new Error('Expected a rejection.')),
    (error) => error,
  );
}

/** A header of a request of any framework, or of Hono's context. */
export function headerOf(request, name) {
  const { headers } = request.headers ? request : request.req.raw;
  return headers.get?.(name) ?? headers[name];
}

/** A `getUser` that believes the `x-roles` header, and the header that suits it. */
export function userFromHeader(request) {
  const roles = headerOf(request, 'x-roles');
  return roles ? { roles: JSON.parse(roles) } : undefined;
}
export const as = (roles) => ({ 'x-roles': JSON.stringify(roles) });
