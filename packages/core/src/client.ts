import { cellOf, splitCell } from './cell.js';
import { RespoError, show } from './errors.js';
import type { Lookup } from './lookup.js';
import { lookupOf, type RespoModel } from './model.js';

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
};

/** The roles of one user: what a roles column holds, and what checks are asked of. */
export class RespoClient {
  /** A copy of the stored form for `console.log` and deep equality, which see no private field. */
  private stored = '';
  #names: readonly string[] = [];
  #blank = false;
  #watcher: Watcher | undefined;

  static {
    clientInternals = {
      watcher: (client) => client.#watcher,
      watch: (client, watcher) => (client.#watcher = watcher),
      show: (client, cell) => client.#set(cell),
      isBlank: (client) => client.#blank,
    };
  }

  /** Takes roles as stored, and checks them against no model. For outside input, use `of`. */
  constructor(stored?: string | readonly string[] | null) {
    this.#set(cellOf(stored ?? ''));
    this.#blank = stored === undefined;
  }

  /** A client with these roles, each checked as by `addRole`. */
  static of<Role extends string>(
    roles: readonly NoInfer<Role>[],
    model: RespoModel<Role>,
  ): RespoClient {
    const client = new RespoClient('');
    lookupOf(model);
    for (const role of listOf(roles)) client.addRole(role, model);
    return client;
  }

  /** The names as held, in stored order. */
  get roles(): readonly string[] {
    return this.#names;
  }

  /** Adds a role. Returns `false` if it is already held directly; throws if a constraint forbids it. */
  addRole<Role extends string>(role: NoInfer<Role>, model: RespoModel<Role>): boolean {
    if (this.hasRole(role, model, { direct: true })) return false;
    const lookup = lookupOf(model);
    lookup.checkConstraints(role, this.#names);
    this.#set([...this.#names, role].join());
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
    if (!this.#names.includes(role)) lookup.role(lookup.current(role));
    const current = lookup.current(role);
    const kept = this.#names.filter((name) => lookup.current(name) !== current);
    const changed = kept.length < this.#names.length;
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
    return lookup
      .resolve(this.#names)
      .some((held) => (options?.direct ? held === index : lookup.holds(held, index)));
  }

  /** Whether any held role grants a permission. */
  hasPermission<Permission extends string>(
    permission: NoInfer<Permission>,
    model: RespoModel<string, Permission>,
  ): boolean {
    const lookup = lookupOf(model);
    const index = lookup.permission(permission);
    return lookup.resolve(this.#names).some((role) => lookup.grants(role, index));
  }

  /** All that the held roles grant, sorted. */
  permissions<Permission extends string>(
    model: RespoModel<string, Permission>,
  ): readonly Permission[] {
    const lookup = lookupOf(model);
    return lookup.permissionsOf(lookup.resolve(this.#names)) as Permission[];
  }

  /** The held names that the model lacks. They grant nothing, and a save keeps them. */
  unknownRoles(model: RespoModel): readonly string[] {
    const lookup = lookupOf(model);
    return this.#names.filter((name) => lookup.stored(name) === undefined);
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
    return this.#names.join();
  }

  /** The names, so that an entity's JSON shows an array. */
  toJSON(): string[] {
    return [...this.#names];
  }

  #set(cell: string): void {
    this.#names = Object.freeze(splitCell(cell));
    this.stored = this.#names.join();
    this.#blank = false;
  }
}

function listOf<Name>(roles: readonly Name[]): readonly Name[] {
  if (Array.isArray(roles)) return roles as readonly Name[];
  throw new RespoError(
    'ERR_RESPO_INVALID_VALUE',
    `Expected an array of roles; found ${show(roles)}.`,
  );
}
