import { RespoClient, type RespoModel } from '@respo/core';
import { after } from './awaitable.js';
import { checkNames, describe, meets, readDemand, type Demand } from './demand.js';
import { InvalidToken, type Denial } from './denial.js';
import type { CommonOptions, Found, UserOf } from './options.js';
import { checkOptions, usageError } from './usage.js';

/** What the gate reads of a framework's options. */
export interface GateOptions<User> extends CommonOptions<User, string, string> {
  getUser(request: object, context?: unknown): Found<User>;
}

/** Who sent a request: a user, nobody, or somebody who is refused whatever the route demands. */
interface Caller<User> {
  readonly user?: User;
  readonly client?: RespoClient;
  readonly denial?: Denial<User>;
}

/** What a request keeps. It names that request, since a copy of one may have other headers. */
interface Memo<User> {
  readonly request: object;
  caller: Caller<User> | Promise<Caller<User>>;
}

type Slots<User> = Record<symbol, Memo<User> | undefined>;

/** A denial, or `undefined` to let the request in. */
export type Verdict<User> = Denial<User> | undefined;

const NOBODY: Caller<never> = {};
const NO_USER: Denial<never> = Object.freeze({
  status: 401,
  reason: 'no_user',
  detail: 'This needs a signed-in user.',
});

/** The decision on a request. Each framework's entry only translates to and from it. */
export class Gate<User extends object> {
  readonly #options: GateOptions<User>;
  readonly #model: RespoModel;
  readonly #anonymous: RespoClient;
  /** Where a request keeps its memo. A WeakMap would cost a fast route a tenth of its speed. */
  readonly #slot = Symbol('respo');

  constructor(owner: string, options: GateOptions<User>) {
    checkOptions(owner, options, {
      model: 'value',
      getUser: 'function',
      getRoles: 'function',
      anonymous: 'value',
      onDenied: 'function',
    });
    if (typeof options.getUser !== 'function') throw usageError(`${owner} needs "getUser".`);
    this.#options = options;
    this.#model = options.model;
    this.#anonymous = RespoClient.of(options.anonymous ?? [], options.model);
  }

  /** Reads a route's demand, and throws unless this gate's model can answer it. */
  declare(kind: 'permission' | 'role', names: unknown, options: unknown): Demand {
    const demand = readDemand(kind, names, options);
    checkNames(demand, this.#model);
    return demand;
  }

  /**
   * Decides, and sets `request.user`. It throws or rejects with the error of a callback.
   * `context` is the framework's own, and goes on to `getUser` and `orOwner`.
   */
  check(
    demand: Demand,
    request: object,
    context?: unknown,
  ): Verdict<User> | Promise<Verdict<User>> {
    const { caller } = this.#memoOf(request) ?? this.#identify(request, context);
    if (!(caller instanceof Promise)) return this.#decide(caller, demand, request, context);
    return caller.then((known) => this.#decide(known, demand, request, context));
  }

  /** Makes the next check of a request ask `getUser` again. */
  forget(request: object): void {
    (request as Slots<User>)[this.#slot] = undefined;
  }

  readonly userOf = ((request: object, options?: { optional: true }) => {
    const caller = this.#memoOf(request)?.caller;
    if (!caller || caller instanceof Promise) {
      throw usageError('userOf needs a request that has been through one of these guards.');
    }
    if (caller.user || options?.optional) return caller.user;
    throw usageError('This request has no user. Use userOf(request, { optional: true }).');
  }) as UserOf<User>;

  #memoOf(request: object): Memo<User> | undefined {
    const memo = (request as Slots<User>)[this.#slot];
    return memo?.request === request ? memo : undefined;
  }

  #identify(request: object, context: unknown): Memo<User> {
    let caller: Memo<User>['caller'];
    try {
      caller = after(this.#options.getUser(request, context), (user) => this.#callerOf(user));
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- passed on as it is
      caller = Promise.reject(error);
    }
    const memo: Memo<User> = { request, caller };
    if (caller instanceof Promise) {
      memo.caller = caller.then(
        (known) => (memo.caller = known),
        (error) => (memo.caller = refuseToken(error)),
      );
    }
    return ((request as Slots<User>)[this.#slot] = memo);
  }

  #callerOf(user: User | null | undefined | false): Caller<User> | Promise<Caller<User>> {
    if (!user) return NOBODY;
    // An empty list of rows, or an error that was caught and returned, must not count as signed in.
    if (typeof user !== 'object' || Array.isArray(user) || user instanceof Error) {
      throw usageError('getUser must return one user, as an object, or nothing.');
    }
    const options = this.#options;
    const roles = options.getRoles ? options.getRoles(user) : (user as { roles?: unknown }).roles;
    return after(roles, (value) => withRoles(user, value));
  }

  #decide(
    { user, client, denial }: Caller<User>,
    demand: Demand,
    request: { user?: unknown },
    context: unknown,
  ): Verdict<User> | Promise<Verdict<User>> {
    // With no user, one that earlier middleware left there must not reach the handler.
    if (user || request.user) request.user = user;
    if (denial) return denial;
    if (!user) {
      const open = demand.kind !== 'user' && meets(this.#anonymous, demand, this.#model);
      return open ? undefined : NO_USER;
    }
    if (meets(client!, demand, this.#model)) return undefined;
    return after(demand.orOwner?.(request, user, context), (owns): Verdict<User> => {
      if (owns === true) return undefined;
      return { status: 403, reason: 'forbidden', detail: describe(demand), user };
    });
  }
}

function withRoles<User>(user: User, roles: unknown): Caller<User> {
  try {
    return {
      user,
      client: roles instanceof RespoClient ? roles : new RespoClient(roles as string),
    };
  } catch (cause) {
    // Roles may come from a token's claims, so their shape is input, not a fault of the server.
    const detail = "The user's roles are neither a string nor an array of names.";
    return { user, denial: { status: 403, reason: 'invalid_roles', detail, user, cause } };
  }
}

function refuseToken(error: unknown): Caller<never> {
  if (!(error instanceof InvalidToken)) throw error;
  const { message: detail, cause } = error;
  return { denial: { status: 401, reason: 'invalid_token', detail, cause } };
}
