import type { Access, RespoModel } from '@respo/core';
import { AccessReader, BadAnswer, listOfRowsIn, type Answer } from './access-reader.js';
import { attempt, isPending } from '../awaitable.js';
import { accessAmong, Callers, rolesOf, type Caller, type CallerOptions } from './caller.js';
import { checkNames, describe, meets, readDemand, type Demand, type Needs } from './demand.js';
import type { Denial } from '../denial.js';
import type { AccessOf, UserOf } from '../options.js';
import { checkIn, keyOf, readAskedIn, readFinders, type Finder } from './roles-in.js';
import { checkOptions, usageError, type KnownOptions } from '../usage.js';

/** A denial, or `undefined` to let the request in. */
export type Verdict<User> = Denial<User> | undefined;

/** What the functions of `rolesIn` answered in one check, for a framework that decides it twice. */
export type Kept = Map<string, unknown>;

/** One request before one guard. `context` is the framework's own, and goes on to `rolesIn` and `orOwner`. */
export interface Check<User> {
  readonly caller: Caller<User>;
  readonly demand: Demand;
  readonly request: object;
  readonly context?: unknown;
  readonly kept?: Kept;
}

const NO_USER: Denial<never> = Object.freeze({
  status: 401,
  reason: 'no_user',
  detail: 'This needs a signed-in user.',
});

/** The decision on a request. Each framework's entry only translates to and from it. */
export class Gate<User extends object> {
  readonly callers: Callers<User>;
  readonly #model: RespoModel;
  readonly #reader: AccessReader;
  readonly #finders: ReadonlyMap<string, Finder>;

  /** `more` has the options that only this framework takes. */
  constructor(
    owner: string,
    options: CallerOptions<User> & { rolesIn?: unknown },
    more?: KnownOptions,
  ) {
    checkOptions(owner, options, {
      model: 'value',
      getUser: 'function',
      getRoles: 'function',
      getScopes: 'function',
      anonymous: 'value',
      rolesIn: 'value',
      everywhere: 'value',
      onDenied: 'function',
      ...more,
    });
    if (typeof options.getUser !== 'function') throw usageError(`${owner} needs "getUser".`);
    this.callers = new Callers(options);
    this.#model = options.model;
    this.#reader = new AccessReader(owner, options);
    this.#finders = readFinders(owner, options.rolesIn);
  }

  /** Reads a route's demand, and throws unless this gate can answer it. */
  declare(kind: 'permission' | 'role', names: unknown, options: unknown): Demand {
    const demand = readDemand(kind, names, options);
    this.check(demand.needs);
    return demand;
  }

  /** Throws if the model or `rolesIn` lacks a name that is needed. */
  check(needs: Needs): void {
    checkNames(needs, this.#model);
    checkIn(needs.in, [...this.#finders.keys()], 'rolesIn');
  }

  /** Decides. It throws or rejects with the error of a callback. */
  decide(check: Check<User>): Verdict<User> | Promise<Verdict<User>> {
    const { caller } = check;
    const { needs } = check.demand;
    if (caller.denial) return caller.denial;
    // Nest's request-scoped options are made after the start, which could not check this.
    if (needs.in.some((name) => !this.#finders.has(name))) this.check(needs);
    if (!caller.user) {
      const access = this.#reader.anonymous(needs.in.length > 0);
      return this.#admits(check, access) && needs.kind !== 'user' ? undefined : NO_USER;
    }
    const values = this.#ask(check);
    if (!values.some(isPending)) return this.#judge(check, values);
    return Promise.all(values).then((known) => this.#judge(check, known));
  }

  /** The user's own roles, and then the answer of each function that `in` names. */
  #ask({ caller, demand, request, context, kept }: Check<User>): unknown[] {
    const names = demand.needs.in;
    const ownCount = names.length === 0 || this.#reader.hasEverywhere;
    const values = [ownCount ? rolesOf(caller) : accessAmong(caller)];
    for (const name of names) {
      const find = (): unknown => this.#finders.get(name)!(request, caller.user!, context);
      const value = kept?.has(name) ? kept.get(name) : attempt(find);
      kept?.set(name, value);
      values.push(value);
    }
    return values;
  }

  #judge(check: Check<User>, values: unknown[]): Verdict<User> | Promise<Verdict<User>> {
    const { caller, demand } = check;
    const answers = values.map((value, at) => ({
      from: at === 0 ? undefined : demand.needs.in[at - 1],
      value,
    }));
    let access;
    try {
      access = this.#reader.read(caller, answers);
    } catch (error) {
      if (error instanceof BadAnswer) return invalidRoles(error, caller.user!);
      throw error;
    }
    return this.#admits(check, access) ? undefined : unlessOwner(check, access, answers);
  }

  /** It notes what was judged, for `accessOf`. */
  #admits({ caller, demand: { needs } }: Check<User>, access: Access): boolean {
    caller.judged.set(keyOf(needs.in), access);
    return meets(access, needs, this.#model);
  }

  /** What the guards with these names as `in` have judged of a caller. `[]` is the caller's own access. */
  judged(caller: Caller<User>, names: readonly string[] | undefined): Access {
    const { judged } = caller;
    if (!names && [...judged.keys()].some((key) => key !== '')) {
      throw usageError(
        'A guard with "in" has run, so say which access you mean: the same "in", ' +
          "or { in: null } for the user's own roles.",
      );
    }
    const access = judged.get(keyOf(names ?? []));
    if (access) return access;
    if (names?.length === 0 && judged.size > 0) return this.#ownAccess(caller);
    const wanted = names?.length ? ` with { in: ${keyOf(names)} }` : '';
    throw usageError(`No guard${wanted} has judged this request, so there is no such access.`);
  }

  #ownAccess(caller: Caller<User>): Access {
    if (!caller.user) return this.#reader.anonymous(false);
    try {
      return this.#reader.read(caller, [{ value: rolesOf(caller) }]);
    } catch (error) {
      if (!(error instanceof BadAnswer)) throw error;
      throw usageError(`${error.message} If they are a promise, add requireUser or getRoles.`);
    }
  }

  readonly accessOf: AccessOf<object, string, string, string> = (request, options) =>
    this.judged(this.#lastCaller('accessOf', request), readAskedIn('accessOf', options));

  readonly userOf = ((request: object, options?: { optional: true }) => {
    const { user } = this.#lastCaller('userOf', request);
    if (user || options?.optional) return user;
    throw usageError('This request has no user. Use userOf(request, { optional: true }).');
  }) as UserOf<User>;

  #lastCaller(asker: string, request: object): Caller<User> {
    const caller = this.callers.last(request);
    if (caller && !(caller instanceof Promise)) return caller;
    throw usageError(`${asker} needs a request that has been through one of these guards.`);
  }
}

function invalidRoles<User>({ message, cause }: BadAnswer, user: User): Denial<User> {
  return { status: 403, reason: 'invalid_roles', detail: message, user, cause };
}

/** Owning a record is no permission, so no scope could name it. */
async function unlessOwner<User extends object>(
  { caller, demand, request, context }: Check<User>,
  access: Access,
  answers: readonly Answer[],
): Promise<Verdict<User>> {
  const user = caller.user!;
  if (!access.isLimited && (await demand.orOwner?.(request, user, context)) === true)
    return undefined;
  const fault = listOfRowsIn(answers);
  if (fault) return invalidRoles(fault, user);
  const { needs } = demand;
  const detail = describe(needs, access);
  return { status: 403, reason: 'forbidden', detail, user, needs, roles: access.roles };
}
