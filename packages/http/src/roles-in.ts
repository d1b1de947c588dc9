import { RespoClient, type RespoModel } from '@respo/core';
import { isPending } from './awaitable.js';
import { checkIn } from './demand.js';
import { usageError } from './usage.js';

type Finder = (request: object, user: object, context: unknown) => unknown;

/** The options `rolesIn` and `everywhere`, as they came. */
export interface RolesInOptions {
  readonly rolesIn?: unknown;
  readonly everywhere?: unknown;
}

/** Where the roles come from that count for a demand with `in`. It keeps no answer. */
export class RolesIn {
  readonly #model: RespoModel;
  readonly #finders: ReadonlyMap<string, Finder>;
  readonly #names: readonly string[];
  /** A client for each, since roles that exclude each other may both be listed. */
  readonly #everywhere: readonly { role: string; client: RespoClient }[];

  constructor(owner: string, { rolesIn = {}, everywhere = [] }: RolesInOptions, model: RespoModel) {
    if (!Array.isArray(everywhere)) {
      throw usageError(`The option "everywhere" of ${owner} must be an array of roles.`);
    }
    this.#model = model;
    this.#finders = readFinders(owner, rolesIn);
    this.#names = [...this.#finders.keys()];
    this.#everywhere = Array.from(everywhere as string[], (role) => ({
      role,
      client: RespoClient.of([role], model),
    }));
  }

  /** Whether any of a user's own roles can count. */
  get usesOwnRoles(): boolean {
    return this.#everywhere.length > 0;
  }

  /** Throws unless each name has a function. */
  check(names: readonly string[]): void {
    checkIn(names, this.#names, 'rolesIn');
  }

  /** The `everywhere` roles that these roles hold: each as itself, not as the role that includes it. */
  carriedBy(own: readonly RespoClient[]): RespoClient[] {
    return this.#everywhere
      .filter(({ role }) => own.some((client) => client.hasRole(role, this.#model)))
      .map(({ client }) => client);
  }

  /**
   * One function's answer, or a promise of it. It never throws: that would leave the promise of an
   * earlier function with nobody to hear of its failure.
   */
  ask(name: string, request: object, user: object, context: unknown): unknown {
    try {
      const answer = this.#finders.get(name)!(request, user, context);
      // A query builder runs its query at each `then`.
      return isPending(answer) ? Promise.resolve(answer) : answer;
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- handed on as it was thrown
      return Promise.reject(error);
    }
  }
}

function readFinders(owner: string, given: unknown): Map<string, Finder> {
  const rule = `The option "rolesIn" of ${owner} must be an object of functions, such as { org: () => roles }`;
  if (typeof given !== 'object' || given === null || Symbol.iterator in given || isPending(given)) {
    throw usageError(`${rule}.`);
  }
  const copy: Record<string, unknown> = { ...given };
  const finders = new Map<string, Finder>();
  for (const [name, finder] of Object.entries(copy)) {
    if (typeof finder !== 'function') throw usageError(`${rule}; "${name}" is no function.`);
    finders.set(name, (finder as Finder).bind(copy));
  }
  return finders;
}
