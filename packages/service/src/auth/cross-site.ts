import type { FastifyRequest } from 'fastify';
import { Problem } from '../problem.js';

/**
 * Throws if a page of another origin made a browser send this write. Browsers name the source in
 * headers that no page can set; a request with neither header is not a browser's.
 */
export function refuseCrossSiteWrite(request: FastifyRequest): void {
  if (request.method === 'GET' || request.method === 'HEAD') return;
  const { origin, 'sec-fetch-site': site } = request.headers;
  const own =
    site === undefined
      ? origin === undefined || (URL.canParse(origin) && new URL(origin).host === request.host)
      : site === 'same-origin';
  if (!own) throw new Problem(403, 'A page of another origin may not do this. Use a bearer token.');
}
