import { RespoClient, type RespoModel } from '@respo/core';
import { checkOptions, usageError } from './usage.js';

/** What a route asks of a request. */
export interface Demand {
  readonly kind: 'permission' | 'role' | 'user';
  readonly names: readonly string[];
  /** Whether one of the names is enough, as it always is of roles. */
  readonly any: boolean;
  /** The functions of `rolesIn` whose answers are judged, in place of the user's own roles. */
  readonly in?: readonly string[];
  readonly orOwner?: (request: object, user: object, context: unknown) => unknown;
}

export const ANY_USER: Demand = { kind: 'user', names: [], any: false };

const OPTIONS = {
  permission: { orOwner: 'function', any: 'boolean', in: 'value' },
  role: { orOwner: 'function', in: 'value' },
} as const;

/** The demand that a route's arguments stand for. They are copied, and refused if they are unclear. */
export function readDemand(kind: 'permission' | 'role', given: unknown, options: unknown): Demand {
  const names: unknown[] = Array.isArray(given) ? [...(given as unknown[])] : [given];
  if (names.length === 0)
    throw usageError(`A guard needs at least one ${kind}; the list is empty.`);
  if (typeof options === 'string') {
    throw usageError(`Give a guard several ${kind}s as one array, not as several arguments.`);
  }
  if (options !== undefined) checkOptions(`a ${kind} guard`, options, OPTIONS[kind]);
  const rule = (options ?? {}) as Partial<Demand>;
  return {
    kind,
    names: names as string[],
    any: kind === 'role' || rule.any === true,
    in: readIn(rule),
    orOwner: rule.orOwner,
  };
}

/** A copy of the option `in`. If it is there at all it must name something, or other roles would be judged. */
export function readIn(options: { readonly in?: unknown }): string[] | undefined {
  if (!('in' in options)) return undefined;
  const given = options.in;
  const names = [...new Set<unknown>(Array.isArray(given) ? given : [given])];
  if (names.length > 0 && names.every((name) => typeof name === 'string')) return names;
  throw usageError(
    'The option "in" must name a function of rolesIn, or be a list of at least one. ' +
      "To judge the user's own roles, leave it out.",
  );
}

/** Throws for a name of `in` that is not among those that `source` has. */
export function checkIn(names: readonly string[], known: readonly string[], source: string): void {
  for (const name of names) {
    if (known.includes(name)) continue;
    const has = known.length > 0 ? `It has: ${known.join(', ')}.` : 'It has no names at all.';
    throw usageError(`The option "in" names "${name}", which ${source} lacks. ${has}`);
  }
}

/** Throws if the model lacks a name of the demand. */
export function checkNames({ kind, names }: Demand, model: RespoModel): void {
  const nobody = new RespoClient();
  for (const name of names) {
    if (kind === 'role') nobody.hasRole(name, model);
    else nobody.hasPermission(name, model);
  }
}

/** Whether these roles, between them, meet a demand. */
export function meets(clients: readonly RespoClient[], demand: Demand, model: RespoModel): boolean {
  const { kind, names, any } = demand;
  for (const name of names) {
    let has = false;
    for (const client of clients) {
      has ||= kind === 'role' ? client.hasRole(name, model) : client.hasPermission(name, model);
    }
    if (has === any) return any;
  }
  return !any;
}

/** The demand in one sentence, for the body of a 403. */
export function describe({ kind, names, any }: Demand): string {
  const list = names.map((name) => `"${name}"`).join(any ? ' or ' : ' and ');
  return `This needs the ${kind}${!any && names.length > 1 ? 's' : ''} ${list}.`;
}
