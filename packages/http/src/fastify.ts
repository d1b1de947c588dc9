import type { FastifyRequest, FastifyReply } from 'fastify';
import type { Awaitable } from './awaitable.js';
import type { Denial } from './denial.js';
import { createMiddleware, type MiddlewareGuards } from './middleware.js';
import type { CommonOptions, Found } from './options.js';

export type { Denial };

/** The options of `createGuards`. */
export interface GuardOptions<
  User,
  Role extends string = string,
  Permission extends string = string,
> extends CommonOptions<User, Role, Permission> {
  /** Finds who sent a request. It runs once a request, however many guards there are. */
  getUser(request: FastifyRequest): Found<User>;
  /** Answers a refused request. The status and `WWW-Authenticate` are already set. */
  onDenied?(denial: Denial<User>, request: FastifyRequest, reply: FastifyReply): unknown;
}

/** The options of one `requirePermission` or `requireRole`. */
export interface DemandOptions<User> {
  /** Asked about a user who lacks the right. Only `true` lets them in. */
  orOwner?(request: FastifyRequest, user: User): Awaitable<boolean>;
}

/** What `createGuards` returns. */
export type Guards<
  User,
  Role extends string = string,
  Permission extends string = string,
> = MiddlewareGuards<DemandOptions<User>, User, Role, Permission>;

/** Makes hooks that protect Fastify routes, as `preHandler` or `onRequest`. */
export function createGuards<User extends object, Role extends string, Permission extends string>(
  options: GuardOptions<User, Role, Permission>,
): Guards<User, Role, Permission> {
  return createMiddleware<User, FastifyReply>(options, {
    hasAnswered: (reply) => reply.sent,
    sendReturned(reply, returned) {
      const isBody =
        typeof returned === 'string' || (typeof returned === 'object' && returned !== null);
      if (isBody) reply.send(returned);
      return isBody;
    },
  });
}
