import type { FastifyInstance } from 'fastify';
import type { Service } from '../service.js';

/**
 * Lets pages of the listed origins call the routes that `addRoutes` adds. No answer allows credentials,
 * so they need a token. Not @fastify/cors, whose route `OPTIONS *` would take the host's requests too.
 */
export async function allowOrigins(
  app: FastifyInstance,
  { settings: { corsOrigins }, prefix }: Service,
  addRoutes: () => Promise<void>,
): Promise<void> {
  if (corsOrigins.length === 0) return addRoutes();
  app.addHook('onRequest', ({ method, headers }, reply, done) => {
    reply.header('vary', [reply.getHeader('vary') ?? [], 'Origin'].flat().join(', '));
    if (corsOrigins.includes(headers.origin!)) {
      reply.header('access-control-allow-origin', headers.origin);
      reply.headers(
        method === 'OPTIONS'
          ? {
              'access-control-allow-methods': 'GET, POST, PUT, PATCH, DELETE',
              'access-control-allow-headers': headers['access-control-request-headers'] ?? '',
              'access-control-max-age': '600',
            }
          : { 'access-control-expose-headers': 'Location, Retry-After, WWW-Authenticate' },
      );
    }
    done();
  });

  const paths = new Set<string>();
  app.addHook('onRoute', ({ url }) => void paths.add(url.slice(prefix.length)));
  await addRoutes();
  for (const path of [...paths].filter((each) => !each.startsWith('/docs'))) {
    app.options(path, { schema: { hide: true } }, (_request, reply) => reply.code(204).send());
  }
}
