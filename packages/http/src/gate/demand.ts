import { RespoClient, type Access, type RespoModel } from '@respo/core';
import { readIn } from './roles-in.js';
import { checkOptions, usageError } from '../usage.js';

/** What a guard asks of a caller, as data. */
export interface Needs {
  readonly kind: 'permission' | 'role' | 'user';
  readonly names: readonly string[];
  /** Whether one of the names is enough, as it always is of roles. */
  readonly any: boolean;
  /** The functions of `rolesIn` whose answers are judged. If there is none, the user's own roles are. */
  readonly in: readonly string[];
  /** Whether the owner of a record is let in too. */
  readonly orOwner: boolean;
}

/** What a route asks of a request. */
export interface Demand {
  readonly needs: Needs;
  readonly orOwner?: (request: object, user: object, context: unknown) => unknown;
}

export const ANY_USER: Demand = {
  needs: frozen({ kind: 'user', names: [], any: false, in: [], orOwner: false }),
};

const OPTIONS = {
  permission: { orOwner: 'function', any: 'boolean', in: 'value' },
  role: { orOwner: 'function', in: 'value' },
} as const;

/** The demand that a route's arguments stand for. They are copied, and refused if they are unclear. */
export function readDemand(kind: 'permission' | 'role', given: unknown, options: unknown): Demand {
  const names = Array.isArray(given) ? [...(given as string[])] : [given as string];
  if (names.length === 0)
    throw usageError(`A guard needs at least one ${kind}; the list is empty.`);
  if (typeof options === 'string') {
    throw usageError(`Give a guard several ${kind}s as one array, not as several arguments.`);
  }
  if (options !== undefined) checkOptions(`a ${kind} guard`, options, OPTIONS[kind]);
  const rule = (options ?? {}) as { any?: boolean; in?: unknown; orOwner?: Demand['orOwner'] };
  const { orOwner } = rule;
  const any = kind === 'role' || rule.any === true;
  return { needs: frozen({ kind, names, any, in: readIn(rule), orOwner: !!orOwner }), orOwner };
}

/** A guard shows its needs, and decides by the same object. */
function frozen(needs: Needs): Needs {
  Object.freeze(needs.names);
  Object.freeze(needs.in);
  return Object.freeze(needs);
}

/** Throws if the model lacks a name that is needed. */
export function checkNames({ kind, names }: Needs, model: RespoModel): void {
  const nobody = new RespoClient();
  for (const name of names) {
    if (kind === 'role') nobody.hasRole(name, model);
    else nobody.hasPermission(name, model);
  }
}

/** Whether an access meets the needs. Scopes name permissions, so a limited one meets no others. */
export function meets(access: Access, { kind, names, any }: Needs, model: RespoModel): boolean {
  if (kind === 'permission') return any ? access.canAny(names) : access.can(names);
  if (access.isLimited) return false;
  return (
    kind === 'user' || names.some((role) => new RespoClient(access.roles).hasRole(role, model))
  );
}

/** Why an access does not meet the needs, for the body of a 403. */
export function describe({ kind, names, any }: Needs, access: Access): string {
  if (kind !== 'permission' && access.isLimited) {
    return 'This is not open to a caller whose rights are limited by scopes.';
  }
  const list = names.map((name) => `"${name}"`).join(any ? ' or ' : ' and ');
  return `This needs the ${kind}${!any && names.length > 1 ? 's' : ''} ${list}.`;
}
