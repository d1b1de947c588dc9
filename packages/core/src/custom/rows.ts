// Custom roles as an application stores them.
import { splitCell } from '../cell.js';
import { RespoError, show } from '../errors.js';
import { CUSTOM_NAME, CUSTOM_PREFIX } from '../names.js';

/** A role that a customer has defined, as a row of your own table. Other fields are ignored. */
export interface CustomRoleRow {
  /** A whole number, or text of `A-Z a-z 0-9 _ -`. The role's name is `custom:<id>`. */
  readonly id: string | number | bigint;
  /** An array, or names joined by commas. */
  readonly permissions: readonly string[] | string;
  readonly description?: string | null | undefined;
}

/** A copy of such a row. A compiled model stores it in this form. */
export type CustomRole = readonly [
  name: string,
  permissions: readonly string[],
  description: string,
];

const MOST_ROWS = 10_000;

/** The name of the custom role with an id, if that can be one. */
export function customName(id: unknown): string | undefined {
  const isNumber = (typeof id === 'bigint' || Number.isSafeInteger(id)) && (id as number) >= 0;
  const name = isNumber || typeof id === 'string' ? CUSTOM_PREFIX + String(id) : '';
  return CUSTOM_NAME.test(name) ? name : undefined;
}

/** Copies rows, sorted by name, or throws for a bad one. */
export function readCustomRoles(rows: unknown): CustomRole[] {
  if (!Array.isArray(rows)) return refuse(`must be an array; found ${show(rows)}`);
  if (rows.length > MOST_ROWS) refuse(`are ${rows.length}, and the limit is ${MOST_ROWS}`);
  const roles = Array.from(rows, readRow).sort(([a], [b]) => (a < b ? -1 : 1));
  const repeat = roles.find(([name], at) => name === roles[at + 1]?.[0]);
  return repeat ? refuse(`have "${repeat[0]}" twice`) : roles;
}

function readRow(row: unknown, at: number): CustomRole {
  const { id, permissions, description } = Object(row) as Record<string, unknown>;
  const name =
    customName(id) ??
    refuse(
      `have ${show(id)} as the id at [${at}]. An id is a whole number, or text of A-Z a-z 0-9 _ -`,
    );
  const list = typeof permissions === 'string' ? splitCell(permissions) : permissions;
  const names = Array.isArray(list) ? [...(list as unknown[])] : undefined;
  if (!names?.every((each) => typeof each === 'string')) {
    return refuse(`have no list of names as the permissions of "${name}"`);
  }
  const text = description ?? '';
  return typeof text === 'string'
    ? [name, names, text]
    : refuse(`have no text as the description of "${name}"`);
}

/** Whether two sets have the same roles, with the same permissions. */
export function areSame(a: readonly CustomRole[], b: readonly CustomRole[]): boolean {
  const textOf = (roles: readonly CustomRole[]): string =>
    JSON.stringify(roles.map(([name, permissions]) => [name, [...new Set(permissions)].sort()]));
  return a === b || textOf(a) === textOf(b);
}

function refuse(problem: string): never {
  throw new RespoError('ERR_RESPO_INVALID_VALUE', `The rows of custom roles ${problem}.`);
}
