import fastify, { LogController, type FastifyInstance, type FastifyRequest } from 'fastify';
import { Problem, quote } from '../problem.js';
import { refuseConnection, sendProblem } from './errors.js';
import { BODY_LIMIT } from './input.js';

/** Without the query, where a careless client may have put a password or a token. */
const pathOf = (request: FastifyRequest): string => request.url.replace(/[?;#].*/s, '');

/** The server of the `start` command: one line of JSON for each request, and every error a problem. */
export function createServer(level: string, proxies: string[]): FastifyInstance {
  const app = fastify({
    logger: {
      level,
      serializers: { req: (request) => ({ method: request.method, url: pathOf(request) }) },
    },
    logController: new LogController({ disableRequestLogging: true }),
    trustProxy: proxies.length > 0 && proxies,
    bodyLimit: BODY_LIMIT,
    requestTimeout: 30_000,
    // The start may have to wait while another instance migrates.
    pluginTimeout: 0,
    return503OnClosing: false,
    // Any value in a path reaches its schema, which names what is wrong with it.
    routerOptions: { maxParamLength: 16_384 },
    clientErrorHandler: refuseConnection,
    frameworkErrors: (_error, request, reply) =>
      sendProblem(new Problem(400, 'The URL is not validly encoded.'), request, reply),
  });
  app.setErrorHandler(sendProblem);
  app.setNotFoundHandler((request) => {
    throw new Problem(
      404,
      `There is no route ${request.method} ${quote(pathOf(request))}. See /docs.`,
    );
  });
  app.addHook('onResponse', (request, reply, done) => {
    const line = {
      method: request.method,
      path: pathOf(request),
      status: reply.statusCode,
      ms: Math.round(reply.elapsedTime),
      ip: request.ip,
      user: (request as { user?: { id: number } }).user?.id,
    };
    request.log.info(line, 'Request');
    done();
  });
  return app;
}
