import { cellOf } from './cell.js';
import { RespoError, show } from './errors.js';
import type { Lookup } from './lookup.js';
import { lookupOf, type RespoModel } from './model.js';
import { ParsedCell, parseCell } from './parsed-cell.js';

/**
 * One `addRole` or `removeRole` that changed a client, with the model that gives the name its meaning.
 * @internal
 */
export interface Edit {
  readonly role: string;
  readonly add: boolean;
  readonly lookup: Lookup;
}

/**
 * What an adapter attaches to a client that belongs to a row.
 * @internal
 */
export interface Watcher {
  edited(edit: Edit): void;
}

/**
 * The adapter kit's access to a client, which users do not get.
 * @internal
 */
export let clientInternals: {
  watcher(client: RespoClient): Watcher | undefined;
  watch(client: RespoClient, watcher: Watcher): void;
  /** Makes the client show a cell, without that being an edit. */
  show(client: RespoClient, cell: string): void;
  /** Whether it was made with no argument and never touched. */
  isBlank(client: RespoClient): boolean;
  /** Whether it was made with no argument, whatever has happened to it since. */
  wasBlank(client: RespoClient): boolean;
};

/** What a client holds that was made with no argument and never touched. */
const BLANK = new ParsedCell('');

/** The roles of one user: what a roles column holds, and what checks are asked of. */
export class RespoClient {
  /** A copy of the stored form for `console.log` and deep equality, which see no private field. */
  private stored = '';
  #cell = BLANK;
  #roles: readonly string[] | undefined;
  readonly #wasBlank: boolean;
  #watcher: Watcher | undefined;

  static {
    clientInternals = {
      watcher: (client) => client.#watcher,
      watch: (client, watcher) => (client.#watcher = watcher),
      show: (client, cell) => client.#set(cell),
      isBlank: (client) => client.#cell === BLANK,
      wasBlank: (client) => client.#wasBlank,
    };
  }

  /** Takes roles as stored, and checks them against no model. For outside input, use `of`. */
  constructor(stored?: string | readonly string[] | null) {
    this.#wasBlank = stored === undefined;
    if (!this.#wasBlank) this.#set(cellOf(stored ?? ''));
  }

  /** A client with these roles, each checked as by `addRole`. */
  static of<Role extends string>(
    roles: readonly NoInfer<Role>[],
    model: RespoModel<Role>,
  ): RespoClient {
    const lookup = lookupOf(model);
    const names: string[] = [];
    for (const role of new Set(listOf(roles))) {
      lookup.checkConstraints(role, names);
      names.push(role);
    }
    return new RespoClient(names);
  }

  /** The names as held, in stored order. */
  get roles(): readonly string[] {
    return (this.#roles ??= Object.freeze(this.#cell.names()));
  }

  /** Adds a role. Returns `false` if it is already held directly; throws if a constraint forbids it. */
  addRole<Role extends string>(role: NoInfer<Role>, model: RespoModel<Role>): boolean {
    if (this.hasRole(role, model, { direct: true })) return false;
    const lookup = lookupOf(model);
    lookup.checkConstraints(role, this.roles);
    this.#set([...this.roles, role].join());
    this.#watcher?.edited({ role, add: true, lookup });
    return true;
  }

  /**
   * Removes a role, and its former names. Returns `false` if it is not held directly. A plain
   * `string` is accepted too, to remove a stored name that the model lacks.
   */
  removeRole<Role extends string, Name extends string = string>(
    role: string extends Name ? Name : Name extends Role ? Name : NoInfer<Role>,
    model: RespoModel<Role>,
  ): boolean {
    const lookup = lookupOf(model);
    // A misspelt revocation must not pass for a finished one.
    if (!this.roles.includes(role)) lookup.role(lookup.current(role));
    const current = lookup.current(role);
    const kept = this.roles.filter((name) => lookup.current(name) !== current);
    const changed = kept.length < this.roles.length;
    this.#set(kept.join());
    if (changed) this.#watcher?.edited({ role: current, add: false, lookup });
    return changed;
  }

  /** Whether a role is held directly or, unless `direct` is set, through a role that includes it. */
  hasRole<Role extends string>(
    role: NoInfer<Role>,
    model: RespoModel<Role>,
    options?: { readonly direct?: boolean },
  ): boolean {
    const lookup = lookupOf(model);
    const index = lookup.role(role);
    return options?.direct
      ? lookup.resolve(this.roles).includes(index)
      : lookup.has(this.#cell, lookup.roleBit(index));
  }

  /** Whether any held role grants a permission. */
  hasPermission<Permission extends string>(
    permission: NoInfer<Permission>,
    model: RespoModel<string, Permission>,
  ): boolean {
    const lookup = lookupOf(model);
    return lookup.has(this.#cell, lookup.permission(permission));
  }

  /** All that the held roles grant, sorted. */
  permissions<Permission extends string>(
    model: RespoModel<string, Permission>,
  ): readonly Permission[] {
    const lookup = lookupOf(model);
    return lookup.permissionsOf(lookup.resolve(this.roles)) as Permission[];
  }

  /** The held names that the model lacks. They grant nothing, and a save keeps them. */
  unknownRoles(model: RespoModel): readonly string[] {
    const lookup = lookupOf(model);
    return this.roles.filter((name) => lookup.stored(name) === undefined);
  }

  /** A new client with just these roles, each of which this one must have. */
  activate<Role extends string>(
    roles: readonly NoInfer<Role>[],
    model: RespoModel<Role>,
  ): RespoClient {
    for (const role of listOf(roles)) {
      if (!this.hasRole(role, model)) {
        throw new RespoError('ERR_RESPO_ROLE_NOT_HELD', `Role "${role}" is not held.`);
      }
    }
    return RespoClient.of(roles, model);
  }

  /** The stored form: the names joined by commas. */
  toString(): string {
    return this.#cell.tidy;
  }

  /** The names, so that an entity's JSON shows an array. */
  toJSON(): string[] {
    return this.#cell.names();
  }

  #set(text: string): void {
    const cell = parseCell(text);
    // In this order, a frozen client throws before it changes.
    this.stored = cell.tidy;
    this.#cell = cell;
    this.#roles = undefined;
  }
}

function listOf<Name>(roles: readonly Name[]): readonly Name[] {
  if (Array.isArray(roles)) return roles as readonly Name[];
  throw new RespoError(
    'ERR_RESPO_INVALID_VALUE',
    `Expected an array of roles; found ${show(roles)}.`,
  );
}
