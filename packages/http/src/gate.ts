import { RespoClient, type RespoModel } from '@respo/core';
import { isPending } from './awaitable.js';
import { Callers, clientsOf, type Caller, type CallerOptions } from './caller.js';
import { checkNames, describe, meets, readDemand, type Demand } from './demand.js';
import type { Denial } from './denial.js';
import type { UserOf } from './options.js';
import { RolesIn, type RolesInOptions } from './roles-in.js';
import { checkOptions, usageError, type KnownOptions } from './usage.js';

/** A denial, or `undefined` to let the request in. */
export type Verdict<User> = Denial<User> | undefined;

/** What the functions of `rolesIn` answered in one check, for a framework that decides it twice. */
export type Answers = Map<string, unknown>;

const NO_USER: Denial<never> = Object.freeze({
  status: 401,
  reason: 'no_user',
  detail: 'This needs a signed-in user.',
});

const OWN_ROLES = "The user's roles";

/** The decision on a request. Each framework's entry only translates to and from it. */
export class Gate<User extends object> {
  readonly callers: Callers<User>;
  readonly #model: RespoModel;
  readonly #anonymous: RespoClient;
  readonly #rolesIn: RolesIn;

  /** `more` has the options that only this framework takes. */
  constructor(owner: string, options: CallerOptions<User> & RolesInOptions, more?: KnownOptions) {
    checkOptions(owner, options, {
      model: 'value',
      getUser: 'function',
      getRoles: 'function',
      anonymous: 'value',
      rolesIn: 'value',
      everywhere: 'value',
      onDenied: 'function',
      ...more,
    });
    if (typeof options.getUser !== 'function') throw usageError(`${owner} needs "getUser".`);
    this.callers = new Callers(options);
    this.#model = options.model;
    this.#anonymous = RespoClient.of(options.anonymous ?? [], options.model);
    this.#rolesIn = new RolesIn(owner, options, options.model);
  }

  /** Reads a route's demand, and throws unless this gate can answer it. */
  declare(kind: 'permission' | 'role', names: unknown, options: unknown): Demand {
    const demand = readDemand(kind, names, options);
    this.check(demand);
    return demand;
  }

  /** Throws if the model or `rolesIn` lacks a name of the demand. */
  check(demand: Demand): void {
    checkNames(demand, this.#model);
    if (demand.in) this.#rolesIn.check(demand.in);
  }

  /**
   * Decides on a caller. It throws or rejects with the error of a callback.
   * `context` is the framework's own, and goes on to `rolesIn` and `orOwner`.
   */
  decide(
    caller: Caller<User>,
    demand: Demand,
    request: object,
    context?: unknown,
    kept?: Answers,
  ): Verdict<User> | Promise<Verdict<User>> {
    const { user, denial } = caller;
    if (denial) return denial;
    if (demand.in) return this.#decideIn(caller, demand, request, context, kept);
    if (!user) {
      const open = demand.kind !== 'user' && meets([this.#anonymous], demand, this.#model);
      return open ? undefined : NO_USER;
    }
    const roles = this.callers.rolesOf(caller);
    if (!isPending(roles)) return this.#judge(user, roles, demand, request, context);
    return Promise.resolve(roles).then((known) =>
      this.#judge(user, known, demand, request, context),
    );
  }

  #judge(
    user: User,
    roles: unknown,
    demand: Demand,
    request: object,
    context: unknown,
  ): Verdict<User> | Promise<Verdict<User>> {
    let clients;
    try {
      clients = clientsOf(roles);
    } catch (cause) {
      // Roles may come from a token's claims, so their shape is input, not a fault of the server.
      return invalidRoles(OWN_ROLES, user, cause);
    }
    return meets(clients, demand, this.#model)
      ? undefined
      : unlessOwner(user, demand, request, context);
  }

  #decideIn(
    caller: Caller<User>,
    demand: Demand,
    request: object,
    context: unknown,
    kept: Answers | undefined,
  ): Verdict<User> | Promise<Verdict<User>> {
    const { user } = caller;
    const rolesIn = this.#rolesIn;
    // Nest's request-scoped options are made after the start, which could not check this.
    rolesIn.check(demand.in!);
    if (!user) {
      return meets(rolesIn.carriedBy([this.#anonymous]), demand, this.#model) ? undefined : NO_USER;
    }
    const found = [rolesIn.usesOwnRoles ? this.callers.rolesOf(caller) : ''];
    for (const name of demand.in!) {
      const answer = kept?.has(name) ? kept.get(name) : rolesIn.ask(name, request, user, context);
      kept?.set(name, answer);
      found.push(answer);
    }
    if (!found.some(isPending)) return this.#judgeIn(user, found, demand, request, context);
    return Promise.all(found).then((known) => this.#judgeIn(user, known, demand, request, context));
  }

  #judgeIn(
    user: User,
    [own, ...answers]: unknown[],
    demand: Demand,
    request: object,
    context: unknown,
  ): Verdict<User> | Promise<Verdict<User>> {
    let clients;
    let source: string | undefined;
    try {
      clients = this.#rolesIn.carriedBy(clientsOf(own));
      for (const [index, answer] of answers.entries()) {
        source = demand.in![index];
        if (answer) clients = clients.concat(clientsOf(answer));
      }
    } catch (cause) {
      const whose = source === undefined ? OWN_ROLES : `The roles from rolesIn.${source}`;
      return invalidRoles(whose, user, cause);
    }
    return meets(clients, demand, this.#model)
      ? undefined
      : unlessOwner(user, demand, request, context);
  }

  readonly userOf = ((request: object, options?: { optional: true }) => {
    const caller = this.callers.last(request);
    if (!caller || caller instanceof Promise) {
      throw usageError('userOf needs a request that has been through one of these guards.');
    }
    if (caller.user || options?.optional) return caller.user;
    throw usageError('This request has no user. Use userOf(request, { optional: true }).');
  }) as UserOf<User>;
}

function invalidRoles<User>(whose: string, user: User, cause: unknown): Denial<User> {
  const detail = `${whose} are neither a string nor an array of names.`;
  return { status: 403, reason: 'invalid_roles', detail, user, cause };
}

async function unlessOwner<User extends object>(
  user: User,
  demand: Demand,
  request: object,
  context: unknown,
): Promise<Verdict<User>> {
  if ((await demand.orOwner?.(request, user, context)) === true) return undefined;
  return { status: 403, reason: 'forbidden', detail: describe(demand), user };
}
