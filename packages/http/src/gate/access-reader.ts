// Turns what the application's functions answered into the one access that a guard judges.
import { Access, RespoClient, RespoModel } from '@respo/core';
import type { Caller } from './caller.js';
import { usageError } from '../usage.js';

/** What one source of roles answered. `from` is the key of `rolesIn`, unless they are the user's own. */
export interface Answer {
  readonly from?: string;
  readonly value: unknown;
}

/** An answer of the wrong type. Roles and scopes may come from a token's claims, so it is no fault of the server. */
export class BadAnswer extends Error {}

/** The options that say which roles count. */
export interface ReaderOptions {
  readonly model: RespoModel;
  readonly anonymous?: readonly string[];
  readonly everywhere?: readonly string[];
}

// Core leaves these methods out of its declarations, since they are not for users.
const core = RespoModel as unknown as {
  '~join'(model: RespoModel, parts: unknown[]): Access;
  '~under'(model: RespoModel, values: unknown[]): RespoModel;
};

export class AccessReader {
  readonly #model: RespoModel;
  readonly #anonymous: Access;
  readonly #everywhere: readonly string[];

  constructor(owner: string, { model, anonymous, everywhere = [] }: ReaderOptions) {
    this.#model = model;
    this.#everywhere = readRoles(`"everywhere" of ${owner}`, everywhere, model);
    const roles = readRoles(`"anonymous" of ${owner}`, anonymous ?? [], model);
    this.#anonymous = this.#join([RespoClient.of(roles, model)]);
  }

  /** Whether any of a user's own roles can count for a guard with `in`. */
  get hasEverywhere(): boolean {
    return this.#everywhere.length > 0;
  }

  /** The access of a request with no user. */
  anonymous(isIn: boolean): Access {
    return isIn ? this.#carried(this.#anonymous) : this.#anonymous;
  }

  /** The access of a user, within their scopes. The first answer is their own roles, and any others those of `in`. */
  read(caller: Caller<object>, answers: readonly Answer[]): Access {
    // Plain names count under the custom roles of any access among the answers.
    const values = answers.map(({ value }) => value);
    const model = values.length > 1 ? core['~under'](this.#model, values) : this.#model;
    const [own, ...inside] = answers.map((answer) => readOne(model, caller, answer));
    const all = inside.length > 0 ? this.#join([this.#carried(own!), ...inside]) : own!;
    try {
      return 'scopes' in caller ? all.limitTo(caller.scopes as string[]) : all;
    } catch (cause) {
      throw new BadAnswer('The scopes from getScopes are not an array of strings.', { cause });
    }
  }

  /** The `everywhere` roles that an access holds: each as itself, not as the role that includes it. */
  #carried(own: Access): Access {
    const held = new RespoClient(own.roles);
    const roles = this.#everywhere.filter((role) => held.hasRole(role, this.#model));
    const carried = this.#join([roles]);
    return own.isLimited ? carried.limitTo(own.permissions) : carried;
  }

  #join(parts: unknown[]): Access {
    return core['~join'](this.#model, parts);
  }
}

function readOne(model: RespoModel, caller: Caller<object>, { from, value }: Answer): Access {
  if (value instanceof Access) {
    if (!value.isLimited || 'scopes' in caller) return core['~join'](model, [value]);
    throw usageError(
      `${whose(from)} are a limited access, which would cap only part of a check. ` +
        'Give the guards "getScopes", which caps all of it.',
    );
  }
  try {
    return core['~join'](model, [from === undefined ? value : value || null]);
  } catch (cause) {
    throw new BadAnswer(notNames(from), { cause });
  }
}

/**
 * The fault in an answer that is a list of rows or of clients, if one is. Such entries grant nothing, and
 * take nothing away. So this is asked only about a refusal, which must not look like a lack of rights.
 */
export function listOfRowsIn(answers: readonly Answer[]): BadAnswer | undefined {
  const isRow = (entry: unknown): boolean => typeof entry === 'object' && entry !== null;
  const found = answers.find(({ value }) => {
    if (!Array.isArray(value)) return false;
    if (value.some((entry) => entry instanceof RespoClient)) return true;
    return value.some(isRow) && !value.some((entry) => typeof entry === 'string');
  });
  const cure =
    'For the roles of several rows, return model.access(...rows.map((row) => row.roles)).';
  return found && new BadAnswer(notNames(found.from), { cause: usageError(cure) });
}

function whose(from: string | undefined): string {
  return from === undefined ? "The user's roles" : `The roles from rolesIn.${from}`;
}

function notNames(from: string | undefined): string {
  return `${whose(from)} are neither a string nor an array of names.`;
}

function readRoles(option: string, given: unknown, model: RespoModel): string[] {
  if (!Array.isArray(given)) throw usageError(`The option ${option} must be an array of roles.`);
  const roles = Array.from(given as string[]);
  for (const role of roles) new RespoClient().hasRole(role, model);
  return roles;
}
