import type { Needs } from './gate/demand.js';
import { authorizationOf, type HasHeaders } from './token/header.js';

/** Why a guard refused a request. */
export interface Denial<User = unknown> {
  readonly status: 401 | 403;
  /** `no_user` and `invalid_token` are 401; `forbidden` and `invalid_roles` are 403. */
  readonly reason: 'no_user' | 'invalid_token' | 'forbidden' | 'invalid_roles';
  /** One sentence that is safe to show to the caller. */
  readonly detail: string;
  /** Who was refused, for a 403. */
  readonly user?: User;
  /** What the guard asked for, if the reason is `forbidden`. */
  readonly needs?: Needs;
  /** The roles that it judged then: with `in`, those that count there. Scopes do not narrow them. */
  readonly roles?: readonly string[];
  /** The error behind an `invalid_token` or `invalid_roles`, for your log. */
  readonly cause?: unknown;
}

export const PROBLEM_TYPE = 'application/problem+json';

/** The body of the standard answer, as RFC 9457 lays it out. */
export function problemOf({ status, detail }: Denial): object {
  return {
    type: 'about:blank',
    title: status === 401 ? 'Unauthorized' : 'Forbidden',
    status,
    detail,
  };
}

/** Whether `onDenied` returned an answer. Not `instanceof`: servers such as Hono's replace the global class. */
export function isResponse(value: unknown): value is Response {
  return typeof (value as Partial<Response> | undefined)?.headers?.get === 'function';
}

/** The `WWW-Authenticate` of a denial. RFC 6750 gives no error code to a request that had no token. */
export function challengeOf({ status, reason }: Denial, request: object): string | undefined {
  if (status === 401) return reason === 'invalid_token' ? 'Bearer error="invalid_token"' : 'Bearer';
  const header = authorizationOf(request as HasHeaders);
  const hadToken = typeof header === 'string' && /^bearer /i.test(header);
  return hadToken ? 'Bearer error="insufficient_scope"' : undefined;
}
