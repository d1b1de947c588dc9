import type { Context, MiddlewareHandler, Next } from 'hono';
import type { Awaitable } from './awaitable.js';
import type { Demand, Needs } from './gate/demand.js';
import { challengeOf, isResponse, PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { Gate } from './gate/gate.js';
import { guardsOf, type MiddlewareGuards } from './guards.js';
import type { CommonOptions, Found, InOption, RolesFinder } from './options.js';
import { usageError } from './usage.js';

export type { Denial, Needs };

/** The options of `createGuards`. */
export interface GuardOptions<
  User,
  Role extends string = string,
  Permission extends string = string,
  In extends string = never,
> extends CommonOptions<User, Role, Permission> {
  /** Finds who sent a request. It runs once a request, and again after other code's `c.set('user', …)`. */
  getUser(c: Context): Found<User>;
  /** Finds a user's roles in an organisation or the like, for a guard that names the key with `in`. */
  rolesIn?: { readonly [Key in In]: RolesFinder<Context, User, undefined> };
  /**
   * Makes the answer to a refused request; the status and `WWW-Authenticate` are already set on `c`. If it
   * returns none, the standard one is sent.
   */
  onDenied?(denial: Denial<User>, c: Context): Awaitable<Response | void>;
}

/** The options of one `requirePermission` or `requireRole`. */
export interface DemandOptions<User, In extends string = never> extends InOption<In> {
  /** Asked about a user who lacks the right, unless scopes limit them. Only `true` lets them in. */
  orOwner?(c: Context, user: User): Awaitable<boolean>;
}

/** What `createGuards` returns. */
export type Guards<
  User,
  Role extends string = string,
  Permission extends string = string,
  In extends string = never,
> = MiddlewareGuards<
  MiddlewareHandler,
  Context,
  DemandOptions<User, In>,
  User,
  Role,
  Permission,
  In
>;

/**
 * Makes middleware that protects the routes of Hono.
 * @example
 * const { requirePermission, userOf } = createGuards({ model, getUser: (c) => findUser(c.req.raw) });
 * const canUpdate = requirePermission('user.update');
 */
export function createGuards<
  User extends object,
  Role extends string,
  Permission extends string,
  In extends string = never,
>(options: GuardOptions<User, Role, Permission, In>): Guards<User, Role, Permission, In> {
  const gate = new Gate<User>('createGuards', options);
  /** The variable `user` as the last guard left it. It is the application's, so a guard only watches it. */
  const signedIn = new WeakMap<Context, unknown>();

  async function guard(demand: Demand, c: Context, next: Next): Promise<void> {
    if (typeof next !== 'function') {
      throw usageError('Pass a guard to the route, as middleware. Do not call it.');
    }
    if (signedIn.get(c) !== c.get('user')) gate.callers.forget(c);
    const caller = await gate.callers.find(c);
    signedIn.set(c, c.get('user'));
    const denial = await gate.decide({ caller, demand, request: c });
    if (!denial) return next();
    c.res = await answer(denial, c);
  }

  async function answer(denial: Denial<User>, c: Context): Promise<Response> {
    c.status(denial.status);
    const challenge = challengeOf(denial, c);
    if (challenge) c.header('www-authenticate', challenge);
    const own = await options.onDenied?.(denial, c);
    if (isResponse(own)) return withHeadersOf(c, own);
    return c.body(JSON.stringify(problemOf(denial)), denial.status, {
      'content-type': PROBLEM_TYPE,
    });
  }

  return guardsOf(gate, (demand) => (c: Context, next: Next) => guard(demand, c, next));
}

/** A plain `Response` lacks what earlier middleware set on `c`. One that `c` made must not get its cookies twice. */
function withHeadersOf(c: Context, own: Response): Response {
  const answer = c.newResponse(own.body, own);
  const cookies = new Set(answer.headers.getSetCookie());
  answer.headers.delete('set-cookie');
  for (const cookie of cookies) answer.headers.append('set-cookie', cookie);
  return answer;
}
