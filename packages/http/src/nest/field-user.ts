import { isPending } from '../awaitable.js';
import type { Found } from '../options.js';
import type { ExecutionContext, GuardOptions } from './options.js';

/**
 * Calls `getUser` for the fields of one GraphQL request. The guard puts each answer at `request.user`,
 * where the next call could take it for the user who signed in, with another field's roles.
 * So `getUser` is shown what other code left there.
 */
export class FieldUsers {
  readonly #request: { user?: unknown };
  readonly #answers = new WeakSet<object>();
  /** Whether an answer was "nobody", for which the guard clears `request.user`. */
  #cleared = false;
  #signedIn: unknown;
  #calls = 0;

  constructor(request: { user?: unknown }) {
    this.#request = request;
  }

  /** Asks `getUser`. With `perField`, that may run beside other calls. */
  ask(options: GuardOptions<object>, context: ExecutionContext, perField: boolean): Found<object> {
    // The first call, where nobody has signed in, has no reason to look there.
    const isFirst = this.#calls++ === 0 && !this.#request.user;
    const user = options.getUser(perField && !isFirst ? this.#view() : this.#request, context);
    return isPending(user)
      ? Promise.resolve(user).then((known) => this.#note(known))
      : this.#note(user);
  }

  #view(): object {
    return new Proxy(this.#request, {
      get: (target, key): unknown =>
        key === 'user' ? this.#foreignUser() : Reflect.get(target, key),
    });
  }

  #foreignUser(): unknown {
    const { user } = this.#request;
    const isAnswer = user ? this.#answers.has(user) : this.#cleared;
    if (!isAnswer) this.#signedIn = user;
    return this.#signedIn;
  }

  #note<Answer>(user: Answer): Answer {
    const signedIn = this.#foreignUser();
    if (!user) this.#cleared = true;
    else if (typeof user === 'object' && user !== signedIn) this.#answers.add(user);
    return user;
  }
}
