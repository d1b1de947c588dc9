type Headers = { authorization?: unknown } | { get(name: string): string | null };

/** A request of Node, Express, Fastify or fetch, or Hono's context. */
export type HasHeaders =
  { readonly headers: Headers } | { readonly req: { readonly raw: { readonly headers: Headers } } };

/** The `Authorization` header of a request. A unit test's request may have no headers at all. */
export function authorizationOf(request: HasHeaders): unknown {
  const headers = ('headers' in request ? request.headers : request.req?.raw?.headers) ?? {};
  // In Node's plain object, `get` is there too if the caller sent a header of that name.
  if ('get' in headers && typeof headers.get === 'function') return headers.get('authorization');
  return (headers as { authorization?: unknown }).authorization;
}
