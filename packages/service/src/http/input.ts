import { isUtf8 } from 'node:buffer';
import type { FastifyInstance } from 'fastify';
import { Problem } from '../problem.js';
import { compileCheck } from '../validation.js';

/** The largest body that a route takes, in bytes. */
export const BODY_LIMIT = 64 * 1024;

const PARTS: Record<string, string> = { body: 'body', querystring: 'query', params: 'path' };

/** Sets how this scope parses and checks requests, whatever the host application has chosen. */
export function readInputStrictly(app: FastifyInstance): void {
  app.addHook('onRoute', (route) => {
    route.bodyLimit = BODY_LIMIT;
  });

  const parseJson = app.getDefaultJsonParser('error', 'error');
  app.removeAllContentTypeParsers();
  app.addContentTypeParser<Buffer>(
    'application/json',
    { parseAs: 'buffer' },
    (request, body, done) => {
      // Many clients name this type on every request, also on one with no body.
      if (body.length === 0) done(null, undefined);
      else if (isUtf8(body)) void parseJson(request, body.toString(), done);
      else done(new Problem(400, 'The body is not valid UTF-8.'));
    },
  );

  app.setValidatorCompiler<{ properties: Record<string, { type?: unknown }> }>(
    ({ schema, httpPart }) => {
      const check = compileCheck(schema, PARTS[httpPart!]!);
      const numbers = Object.keys(schema.properties).filter(
        (name) => httpPart !== 'body' && schema.properties[name]!.type === 'integer',
      );
      return (value: Record<string, unknown>) => {
        // A URL holds only text. Plain digits are a number; `0x10` and `1e3` are not.
        for (const name of numbers) {
          const text = value[name];
          if (typeof text === 'string' && /^-?\d{1,300}$/.test(text)) value[name] = Number(text);
        }
        const error = check(value);
        return error ? { error } : true;
      };
    },
  );
}
