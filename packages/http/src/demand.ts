import { RespoClient, type RespoModel } from '@respo/core';
import { checkOptions, usageError } from './usage.js';

/** What a route asks of a request. */
export interface Demand {
  /** All of the permissions, any of the roles, or just a user. */
  readonly kind: 'permission' | 'role' | 'user';
  readonly names: readonly string[];
  readonly orOwner?: (request: object, user: object, context: unknown) => unknown;
}

export const ANY_USER: Demand = { kind: 'user', names: [] };

/** The demand that a route's arguments stand for. They are copied, and refused if they are unclear. */
export function readDemand(kind: 'permission' | 'role', given: unknown, options: unknown): Demand {
  const names: unknown[] = Array.isArray(given) ? [...(given as unknown[])] : [given];
  if (names.length === 0)
    throw usageError(`A guard needs at least one ${kind}; the list is empty.`);
  if (typeof options === 'string') {
    throw usageError(`Give a guard several ${kind}s as one array, not as several arguments.`);
  }
  if (options !== undefined) checkOptions(`a ${kind} guard`, options, { orOwner: 'function' });
  return { kind, names: names as string[], orOwner: (options as Demand | undefined)?.orOwner };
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
export function meets(client: RespoClient, { kind, names }: Demand, model: RespoModel): boolean {
  return kind === 'role'
    ? names.some((role) => client.hasRole(role, model))
    : names.every((permission) => client.hasPermission(permission, model));
}

/** The demand in one sentence, for the body of a 403. */
export function describe({ kind, names }: Demand): string {
  const list = names.map((name) => `"${name}"`).join(kind === 'role' ? ' or ' : ' and ');
  return `This needs the ${kind}${kind === 'permission' && names.length > 1 ? 's' : ''} ${list}.`;
}
