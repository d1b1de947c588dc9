import type { Awaitable } from './awaitable.js';
import { ANY_USER, type Demand, type Needs } from './gate/demand.js';
import { challengeOf, isResponse, PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { Gate } from './gate/gate.js';
import { withNeeds, type WithNeeds } from './guards.js';
import type {
  AccessOf,
  AnyOption,
  CommonOptions,
  Found,
  InOption,
  Names,
  RolesFinder,
  UserOf,
} from './options.js';
import { usageError } from './usage.js';

export type { Denial, Needs };

/** The options of `createGuards`. */
export interface GuardOptions<
  User,
  Role extends string = string,
  Permission extends string = string,
  In extends string = never,
> extends CommonOptions<User, Role, Permission> {
  /** Finds who sent a request, once a request. `context` is the handler's second argument. */
  getUser(request: Request, context: unknown): Found<User>;
  /** Finds a user's roles in an organisation or the like, for a guard that names the key with `in`. */
  rolesIn?: { readonly [Key in In]: RolesFinder<Request, User, unknown> };
  /** Makes the answer to a refused request. If it returns none, the standard one is sent. */
  onDenied?(denial: Denial<User>, request: Request): Awaitable<Response | void>;
}

/** The options of one `requirePermission` or `requireRole`. */
export interface DemandOptions<
  User,
  Context = unknown,
  In extends string = never,
> extends InOption<In> {
  /** Asked about a user who lacks the right, unless scopes limit them. Only `true` lets them in. */
  orOwner?(request: Request, user: User, context: Context): Awaitable<boolean>;
}

/**
 * A handler behind a guard. Arguments after the request pass through the guard unchanged, and so
 * does a kind of request that it declares, such as `NextRequest`.
 */
type Handler<User, Rest extends unknown[], Incoming> = ((
  request: Incoming & { user: User },
  ...rest: Rest
) => Awaitable<Response>) &
  // The kind of request may name a `user` too, which must then be what the guard gives.
  (Incoming extends { user: infer Named } ? ([User] extends [Named] ? unknown : never) : unknown);

type Guarded<Rest extends unknown[], Incoming = Request> = WithNeeds<
  (
    request: 'user' extends keyof Incoming ? Omit<Incoming, 'user'> : Incoming,
    ...rest: Rest
  ) => Promise<Response>
>;

interface Wrapper<Name extends string, User, Visitor, In extends string, More = unknown> {
  <Rest extends unknown[], Incoming extends Request = Request>(
    names: Names<Name>,
    handler: Handler<Visitor, Rest, Incoming>,
  ): Guarded<Rest, Incoming>;
  <Rest extends unknown[], Incoming extends Request = Request>(
    names: Names<Name>,
    options: DemandOptions<User, NoInfer<Rest>[0], In> & More,
    handler: Handler<Visitor, Rest, Incoming>,
  ): Guarded<Rest, Incoming>;
  /** Where only `orOwner` declares the type of the second argument. */
  <Context, Incoming extends Request = Request>(
    names: Names<Name>,
    options: DemandOptions<User, Context, In> & More,
    handler: Handler<Visitor, [Context], Incoming>,
  ): Guarded<[Context], Incoming>;
}

/** What `createGuards` returns. `Visitor` includes `undefined` where there are `anonymous` roles. */
export interface Guards<
  User,
  Role extends string = string,
  Permission extends string = string,
  Visitor = User,
  In extends string = never,
> {
  /** Lets in any user whom no scopes limit, and no anonymous request. */
  readonly requireUser: <Rest extends unknown[], Incoming extends Request = Request>(
    handler: Handler<User, Rest, Incoming>,
  ) => Guarded<Rest, Incoming>;
  /** Lets in whoever has all of these permissions, or with `any` one of them. */
  readonly requirePermission: Wrapper<Permission, User, Visitor, In, AnyOption>;
  /** Lets in whoever has any of these roles, directly or through `include`, and is not limited by scopes. */
  readonly requireRole: Wrapper<Role, User, Visitor, In>;
  /** The user that the guards found, with its type. */
  readonly userOf: UserOf<User>;
  /** The access that a guard judged, for a further check in the handler. */
  readonly accessOf: AccessOf<object, Role, Permission, In>;
}

/**
 * Makes wrappers that protect `(request: Request) => Response` handlers, as in Next.js.
 * @example
 * const { requirePermission } = createGuards({ model, getUser: (request) => findUser(request) });
 * export const PUT = requirePermission('user.update', (request) => Response.json(request.user));
 */
export function createGuards<
  User extends object,
  Role extends string,
  Permission extends string,
  In extends string = never,
>(
  options: GuardOptions<User, Role, Permission, In> & { anonymous?: undefined },
): Guards<User, Role, Permission, User, In>;
/** With `anonymous` roles, a handler may find no user. */
export function createGuards<
  User extends object,
  Role extends string,
  Permission extends string,
  In extends string = never,
>(
  options: GuardOptions<User, Role, Permission, In>,
): Guards<User, Role, Permission, User | undefined, In>;
export function createGuards(options: GuardOptions<object>): Guards<object> {
  const gate = new Gate<object>('createGuards', options);

  function wrap(demand: Demand, handler: unknown): Guarded<unknown[]> {
    if (typeof handler !== 'function') {
      throw usageError('A guard from /fetch wraps a handler: give that as its last argument.');
    }
    const guarded = async (request: Request, ...rest: unknown[]): Promise<Response> => {
      const caller = await gate.callers.find(request, rest[0]);
      const denial = await gate.decide({ caller, demand, request, context: rest[0] });
      if (!denial) return (handler as Guarded<unknown[]>)(request, ...rest);
      const answer = await options.onDenied?.(denial, request);
      return isResponse(answer) ? answer : standardAnswer(denial, request);
    };
    return withNeeds(guarded, demand);
  }

  const wrapper =
    (kind: 'permission' | 'role') =>
    (names: unknown, ...rest: unknown[]) => {
      const handler = rest.pop();
      return wrap(gate.declare(kind, names, rest[0]), handler);
    };

  return {
    requireUser: (handler: unknown) => wrap(ANY_USER, handler),
    requirePermission: wrapper('permission'),
    requireRole: wrapper('role'),
    userOf: gate.userOf,
    accessOf: gate.accessOf,
  } as unknown as Guards<object>;
}

function standardAnswer(denial: Denial, request: Request): Response {
  const challenge = challengeOf(denial, request);
  return new Response(JSON.stringify(problemOf(denial)), {
    status: denial.status,
    headers: { 'content-type': PROBLEM_TYPE, ...(challenge && { 'www-authenticate': challenge }) },
  });
}
