import type { Access } from '@respo/core';
import { ANY_USER, type Demand, type Needs } from './gate/demand.js';
import type { Gate } from './gate/gate.js';
import type { AccessOf, AnyOption, Names, UserOf } from './options.js';

/** A guard says what it asks for. */
export type WithNeeds<Guard> = Guard & { readonly needs: Needs };

/** What `createGuards` returns where a guard is middleware. `Request` is what the framework hands a handler. */
export interface MiddlewareGuards<
  Guard,
  Request,
  Options,
  User,
  Role extends string,
  Permission extends string,
  In extends string,
> {
  /** Lets in any user whom no scopes limit, and no anonymous request. `requireUser()` is the same guard. */
  readonly requireUser: (() => WithNeeds<Guard>) & WithNeeds<Guard>;
  /** Lets in whoever has all of these permissions, or with `any` one of them. */
  readonly requirePermission: (
    permissions: Names<Permission>,
    options?: Options & AnyOption,
  ) => WithNeeds<Guard>;
  /** Lets in whoever has any of these roles, directly or through `include`, and is not limited by scopes. */
  readonly requireRole: (roles: Names<Role>, options?: Options) => WithNeeds<Guard>;
  /** The user that the guards found, with its type. */
  readonly userOf: UserOf<User, Request>;
  /** The access that a guard judged, for a further check in the handler. */
  readonly accessOf: AccessOf<Request, Role, Permission, In>;
}

/** The guards of a framework, from its middleware for one demand. The names get their types from the caller. */
export function guardsOf<
  User extends object,
  Guard extends (...values: never[]) => unknown,
  Role extends string,
  Permission extends string,
>(
  gate: Gate<User>,
  middlewareFor: (demand: Demand) => Guard,
): MiddlewareGuards<Guard, object, unknown, User, Role, Permission, string> {
  const guardFor = (demand: Demand): WithNeeds<Guard> => withNeeds(middlewareFor(demand), demand);
  const anyUser = guardFor(ANY_USER);
  const requireUser = (...values: never[]): unknown =>
    values[0] === undefined ? anyUser : anyUser(...values);
  return {
    requireUser: withNeeds(requireUser as (() => WithNeeds<Guard>) & Guard, ANY_USER),
    requirePermission: (names, rule) => guardFor(gate.declare('permission', names, rule)),
    requireRole: (names, rule) => guardFor(gate.declare('role', names, rule)),
    userOf: gate.userOf,
    accessOf: (request, options) => gate.accessOf(request, options) as Access<Role, Permission>,
  };
}

/** The same function, which now shows the needs of its demand. */
export function withNeeds<Guard extends object>(guard: Guard, { needs }: Demand): WithNeeds<Guard> {
  return Object.assign(guard, { needs });
}
