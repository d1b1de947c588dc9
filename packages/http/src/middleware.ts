import type { Caller, CallerOptions } from './gate/caller.js';
import type { Demand } from './gate/demand.js';
import { challengeOf, PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { Gate } from './gate/gate.js';
import { guardsOf, type MiddlewareGuards } from './guards.js';
import { usageError } from './usage.js';

/**
 * Express middleware, or a Fastify hook. Its parameters are wide on purpose, so that it takes no
 * part in how a route's own types are inferred.
 */
export type Guard = (request: object, response: object, next: (error?: Error) => void) => void;

/** What Express's response and Fastify's reply have in common. */
interface Outgoing {
  status(code: number): unknown;
  header(name: string, value: string): unknown;
  send(body: unknown): unknown;
}

/** Where the two frameworks differ. */
export interface Framework<Response> {
  hasAnswered(response: Response): boolean;
  /** Sends what `onDenied` returned, where handlers may answer that way, and says if it did. */
  sendReturned?(response: Response, returned: unknown): boolean;
}

interface Options<User, Response> extends CallerOptions<User> {
  onDenied?(denial: Denial<User>, request: object, response: Response): unknown;
}

/** The guards of a framework that hands each step a callback for going on. */
export function createMiddleware<
  User extends object,
  Response extends Outgoing,
  Role extends string,
  Permission extends string,
>(
  options: Options<User, Response>,
  framework: Framework<Response>,
): MiddlewareGuards<Guard, object, unknown, User, Role, Permission, string> {
  const gate = new Gate('createGuards', options);

  async function deny(denial: Denial<User>, request: object, response: Response): Promise<void> {
    const challenge = challengeOf(denial, request);
    response.status(denial.status);
    if (challenge) response.header('www-authenticate', challenge);
    if (options.onDenied) {
      const returned = await options.onDenied(denial, request, response);
      if (framework.hasAnswered(response) || framework.sendReturned?.(response, returned)) return;
      // One that takes the response may answer later, as `render` does; a second answer would throw.
      if (options.onDenied.length > 2) return;
    }
    response.header('content-type', PROBLEM_TYPE);
    // As text, which a route's own response schema cannot strip of its fields.
    response.send(JSON.stringify(problemOf(denial)));
  }

  function judge(
    caller: Caller<User>,
    demand: Demand,
    request: object,
    response: object,
    next: Parameters<Guard>[2],
  ): void {
    try {
      const verdict = gate.decide({ caller, demand, request });
      if (!verdict) return next();
      Promise.resolve(verdict)
        .then((denial) => (denial ? deny(denial, request, response as Response) : next()))
        .catch((error: unknown) => next(asError(error)));
    } catch (error) {
      next(asError(error));
    }
  }

  const guardFor =
    (demand: Demand): Guard =>
    (request, response, next) => {
      // Called as `await guard(request, reply)`, it could deny and still let its caller go on.
      if (typeof next !== 'function') {
        throw usageError('Pass a guard to the route, as middleware or a hook. Do not call it.');
      }
      let caller;
      try {
        caller = gate.callers.find(request);
      } catch (error) {
        return next(asError(error));
      }
      if (!(caller instanceof Promise)) return judge(caller, demand, request, response, next);
      // One step, with no `catch` after it: each further promise shows in the benchmark.
      caller.then(
        (known) => judge(known, demand, request, response, next),
        (error) => next(asError(error)),
      );
    };

  return guardsOf(gate, guardFor);
}

/** Both frameworks take `next(undefined)` for a yes, and Express takes `next('route')` for a skip. */
function asError(thrown: unknown): Error {
  if (typeof thrown === 'object' && thrown !== null) return thrown as Error;
  return usageError(`A guard's callback threw ${String(thrown)}, which is not an Error.`, thrown);
}
