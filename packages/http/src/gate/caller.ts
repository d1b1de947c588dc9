import { Access } from '@respo/core';
import { attempt, isPending } from '../awaitable.js';
import type { Denial } from '../denial.js';
import type { CommonOptions, Found } from '../options.js';
import { isInvalidToken } from '../token/invalid-token.js';
import { usageError } from '../usage.js';

/** What a guard reads of a framework's options. */
export interface CallerOptions<User> extends CommonOptions<User, string, string> {
  getUser(request: object, context?: unknown): Found<User>;
}

/** Who sent a request: a user, nobody, or somebody who is refused whatever the route demands. */
export interface Caller<User> {
  readonly user?: User;
  /** What `getRoles` answered, if there is one. */
  readonly roles?: unknown;
  /** What `getScopes` answered, if there is one. */
  readonly scopes?: unknown;
  readonly denial?: Denial<User>;
  /** The access that each guard has judged, by the key of its `in`. */
  readonly judged: Map<string, Access>;
}

/** What a request keeps. It names that request, since a copy of one may have other headers. */
interface Memo<User> {
  readonly request: object;
  readonly caller: Caller<User> | Promise<Caller<User>>;
}

type Source<User> = Pick<CallerOptions<User>, 'getUser' | 'getRoles'>;
type Carrier<User> = { user?: unknown } & Record<symbol, Memo<User> | undefined>;

/** Asks `getUser` who sent a request, keeps the answer with it, and sets `request.user`. */
export class Callers<User extends object> {
  readonly #options: CallerOptions<User>;
  /** Where a request keeps its memo. A WeakMap would cost a fast route a tenth of its speed. */
  readonly #slot = Symbol('respo');

  constructor(options: CallerOptions<User>) {
    this.#options = options;
  }

  /** Who sent a request, asking only if need be. `context` is the framework's own. */
  find(request: object, context?: unknown): Memo<User>['caller'] {
    return this.current(request) ?? this.ask(request, context);
  }

  /** The last answer for a request, unless other code has replaced `request.user` since. */
  current(request: { user?: unknown }): Memo<User>['caller'] | undefined {
    const caller = this.last(request);
    return caller instanceof Promise || caller?.user === (request.user || undefined)
      ? caller
      : undefined;
  }

  /** The last answer for a request. */
  last(request: object): Memo<User>['caller'] | undefined {
    const memo = (request as Carrier<User>)[this.#slot];
    return memo?.request === request ? memo.caller : undefined;
  }

  /** Asks anew. It throws or rejects with the error of a callback. */
  ask(
    request: object,
    context: unknown,
    source: Source<User> = this.#options,
  ): Memo<User>['caller'] {
    const carrier = request as Carrier<User>;
    let caller;
    try {
      const user = source.getUser(request, context);
      caller = isPending(user)
        ? Promise.resolve(user).then(
            (known) => this.#withRoles(carrier, known, source),
            (error) => this.#refuse(carrier, error),
          )
        : this.#withRoles(carrier, user, source);
    } catch (error) {
      return this.#refuse(carrier, error);
    }
    if (caller instanceof Promise) carrier[this.#slot] = { request, caller };
    return caller;
  }

  /** Makes the next guard ask anew. */
  forget(request: object): void {
    (request as Carrier<User>)[this.#slot] = undefined;
  }

  #keep(request: Carrier<User>, caller: Caller<User>): Caller<User> {
    // With no user, one that earlier middleware left there must not reach the handler.
    if (caller.user || request.user) request.user = caller.user;
    request[this.#slot] = { request, caller };
    return caller;
  }

  #withRoles(
    request: Carrier<User>,
    user: User | null | undefined | false,
    source: Source<User>,
  ): Memo<User>['caller'] {
    if (!user) return this.#keep(request, { judged: new Map() });
    // An empty list of rows, or an error that was caught and returned, must not count as signed in.
    if (typeof user !== 'object' || Array.isArray(user) || user instanceof Error) {
      throw usageError('getUser must return one user, as an object, or nothing.');
    }
    if (user instanceof Access) {
      throw usageError(
        'getUser must return a user. As one, an access would lose its limit: return it from getRoles.',
      );
    }
    const { getRoles } = source;
    const hasScopes = this.#options.getScopes !== undefined;
    if (!getRoles && !hasScopes) return this.#keep(request, { user, judged: new Map() });

    const keep = ([roles, scopes]: unknown[]): Caller<User> =>
      this.#keep(request, {
        user,
        judged: new Map(),
        ...(getRoles && { roles }),
        ...(hasScopes && { scopes }),
      });
    const answers = [
      attempt(() => getRoles?.call(source, user)),
      attempt(() => this.#options.getScopes?.(user)),
    ];
    if (!answers.some(isPending)) return keep(answers);
    return Promise.all(answers).then(keep, (error) => this.#refuse(request, error));
  }

  /** Turns a bad token into a denial, and throws any other error on. */
  #refuse(request: Carrier<User>, error: unknown): Caller<User> {
    if (!isInvalidToken(error)) throw error;
    const { message: detail, cause } = error;
    const denial = { status: 401, reason: 'invalid_token', detail, cause } as const;
    return this.#keep(request, { denial, judged: new Map() });
  }
}

/** A user's own roles. `user.roles` is read for each check, since other code may have changed it. */
export function rolesOf(caller: Caller<object>): unknown {
  return 'roles' in caller ? caller.roles : (caller.user as { roles?: unknown }).roles;
}

/**
 * The same if they are an access, whose limit holds even where its roles do not count. It runs no getter,
 * which could load a relation for nothing.
 */
export function accessAmong(caller: Caller<object>): Access | undefined {
  const roles: unknown =
    'roles' in caller ? caller.roles : Object.getOwnPropertyDescriptor(caller.user, 'roles')?.value;
  return roles instanceof Access ? roles : undefined;
}
