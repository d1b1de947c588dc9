import { brand } from './brand.js';
import { RespoError, show } from './errors.js';
import type { Lookup } from './lookup.js';
import { lookupOf, type RespoModel } from './model.js';
import { cellOf } from './cell.js';
import { parseCell, type ParsedCell } from './parsed-cell.js';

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
 * Where a client's roles come from, which decides how they may be saved.
 * @internal
 */
export interface Origin {
  /** It was made with no argument. */
  readonly blank?: true;
  /** It was copied field by field from a client that showed these roles. */
  readonly copyOf?: string;
  /** What was done to a copy since. It may be a Proxy of a row's client, whose tracker wants to know. */
  readonly edits?: (Edit | false)[];
  /** It was made with a cell in the stored form, which this reads when it is first needed. `stored` may have been written over by then. */
  read?(): ParsedCell;
  /** It belongs to a row, whose tracker this tells of each edit. */
  edited?(edit: Edit | false, editor: RespoClient): void;
}

/**
 * Makes a client show a cell, without that being an edit.
 * @internal
 */
export let showCell: (client: RespoClient, cell: string) => void;

/**
 * Fixes a client's origin in a property that a Proxy passes on, and that a clone leaves behind.
 * Defining one is too slow to do for each row that is loaded.
 * @internal
 */
export const pinOrigin = (client: RespoClient, origin: Origin): void => {
  Reflect.defineProperty(client, '~pin', { configurable: true, value: () => origin });
};

/**
 * What `new RespoClient()` takes for its argument. See `withoutBlanks`.
 * @internal
 */
export const fallback: [stored?: string] = [];

/** The `stored` of a blank client. class-transformer fills one, and its `''` must not pass for ours. */
const UNTOUCHED: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get: () => '',
  set(value: unknown) {
    Object.defineProperty(this, 'stored', { value, writable: true });
  },
};

/** The cell that a client keeps for speed, unless it is a Proxy, a clone, or was edited through a Proxy. */
let keptCell: (client: RespoClient) => ParsedCell | undefined;

const cellIn = (client: RespoClient): ParsedCell => keptCell(client) ?? parseCell(client['stored']);

/** Roles in any form, or none. */
type Roles = RespoClient | string | readonly string[] | null | undefined;

/** The roles of one user: what a roles column holds, and what checks are asked of. */
export class RespoClient {
  /** The stored form, and all that a client is. A Proxy or a clone has none of the private fields. */
  declare private stored: string;
  #cell: ParsedCell | undefined;
  readonly #tracker: Origin | undefined;
  /** @internal */
  declare '~pin'?: () => Origin;

  static {
    brand(this, 'RespoClient');
    // An edit through a Proxy leaves a pin. Without one, a check is spared the comparison.
    keptCell = (client) =>
      #cell in client && (!client['~pin'] || client.#cell?.tidy === client.stored)
        ? (client.#cell ??= client.#tracker?.read?.())
        : undefined;
    showCell = (client, text) => {
      const cell = parseCell(text);
      // In this order, a frozen client throws before it changes.
      client.stored = cell.tidy;
      if (#cell in client) client.#cell = cell;
    };
  }

  /**
   * Takes roles as stored, a client, or what `structuredClone` makes of one, and checks them against
   * no model. For outside input, use `of`.
   */
  constructor(stored?: string | readonly string[] | RespoClient | null);
  /** @internal */
  constructor(stored: string, tracker: Origin);
  constructor(stored: unknown = fallback[0], tracker?: Origin) {
    this.#tracker = tracker;
    if (stored === undefined) Object.defineProperty(this, 'stored', UNTOUCHED);
    // `cellOf` takes a string too, but is too long for V8 to inline with a check.
    else
      this.stored = tracker?.read
        ? (stored as string)
        : (this.#cell = parseCell(typeof stored === 'string' ? stored : cellOf(stored))).tidy;
  }

  /**
   * A client with these roles, each checked as by `addRole`. With `by`, the roles of whoever gives
   * them, as in an invitation, it throws unless those can assign each.
   */
  static of<Role extends string>(
    roles: readonly NoInfer<Role>[],
    model: RespoModel<Role>,
    options: { readonly by?: Roles } = {},
  ): RespoClient {
    const lookup = lookupOf(model);
    // A misspelt `by`, or roles in the place of the options, must not turn the check off.
    const isChecked = Object.keys(options).length || 'by' in options;
    const names: string[] = [];
    for (const role of new Set(listOf(roles))) {
      if (isChecked && !RespoClient.union(options.by).canAssign(role, model)) {
        throw new RespoError('ERR_RESPO_NOT_ALLOWED', `Cannot assign role "${role}".`);
      }
      lookup.check(role, names);
      names.push(role);
    }
    return new RespoClient(names);
  }

  /** A new client, tied to no row, with the roles of all these. It checks them against no model. */
  static union(...all: readonly Roles[]): RespoClient {
    return new RespoClient(all.map(cellOf).join());
  }

  /** The names as held, in stored order. */
  get roles(): readonly string[] {
    return Object.freeze(cellIn(this).roles);
  }

  /** Adds a role. Returns `false` if it is already held directly; throws if a constraint forbids it. */
  addRole<Role extends string>(role: NoInfer<Role>, model: RespoModel<Role>): boolean {
    const lookup = lookupOf(model);
    if (lookup.resolve(this.roles).includes(lookup.role(role))) return false;
    lookup.check(role, this.roles);
    change(this, [...this.roles, role], { role, add: true, lookup });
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
    const current = lookup.current(role);
    // A misspelt revocation must not pass for a finished one.
    if (!this.roles.includes(role)) lookup.role(current);
    const kept = this.roles.filter((name) => lookup.current(name) !== current);
    const changed = kept.length < this.roles.length;
    change(this, kept, changed && { role: current, add: false, lookup });
    return changed;
  }

  /** Whether a role is held directly or, unless `direct` is set, through a role that includes it. */
  hasRole<Role extends string>(
    role: NoInfer<Role>,
    model: RespoModel<Role>,
    options?: { readonly direct?: boolean },
  ): boolean {
    const lookup = lookupOf(model);
    return options?.direct
      ? lookup.resolve(this.roles).includes(lookup.role(role))
      : lookup.has(cellIn(this), lookup.roleBit(lookup.role(role)));
  }

  /** Whether any held role grants a permission. */
  hasPermission<Permission extends string>(
    permission: NoInfer<Permission>,
    model: RespoModel<string, Permission>,
  ): boolean {
    const lookup = lookupOf(model);
    return lookup.has(cellIn(this), lookup.permission(permission));
  }

  /** All that the held roles grant, sorted. */
  permissions<Permission extends string>(
    model: RespoModel<string, Permission>,
  ): readonly Permission[] {
    const lookup = lookupOf(model);
    return lookup.permissionsOf(lookup.resolve(this.roles)) as Permission[];
  }

  /** Whether any held role may give a role and take it away, by the policy's `assigns`. */
  canAssign<Role extends string>(role: NoInfer<Role>, model: RespoModel<Role>): boolean {
    const lookup = lookupOf(model);
    return lookup.has(cellIn(this), lookup.assignBit(lookup.role(role)));
  }

  /** All the roles that the held ones can assign, sorted: the options of a form. */
  assignable<Role extends string>(model: RespoModel<Role>): readonly Role[] {
    return (lookupOf(model).data.roles as Role[]).filter((role) => this.canAssign(role, model));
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
    return cellIn(this).tidy;
  }

  /** The names, so that an entity's JSON shows an array. */
  toJSON(): string[] {
    return [...this.roles];
  }

  /** The names as held, for `for...of`, a spread or a GraphQL list. */
  [Symbol.iterator](): IterableIterator<string> {
    return this.roles.values();
  }

  // Stryker disable next-line StringLiteral: it cannot put a switch into the name of a method.
  /** @internal */
  '~origin'(): Origin {
    return (
      (#cell in this && this.#tracker) ||
      this['~pin']?.() ||
      (keptCell(this)
        ? {}
        : 'get' in Object.getOwnPropertyDescriptor(this, 'stored')!
          ? { blank: true }
          : { copyOf: this.stored, edits: [] })
    );
  }

  /**
   * Node would print a blank client's accessor, and not its value.
   * @internal
   */
  [Symbol.for('nodejs.util.inspect.custom')](): RespoClient {
    return this['~origin']().blank ? new RespoClient(this) : this;
  }
}

/** Gives a client other roles, and tells its row or notes the edit. */
const change = (client: RespoClient, names: readonly string[], edit: Edit | false): void => {
  const origin = client['~origin']();
  showCell(client, names.join());
  if (origin.edited) origin.edited(edit, client);
  else {
    origin.edits?.push(edit);
    pinOrigin(client, origin);
  }
};

const listOf = <Name>(roles: readonly Name[]): readonly Name[] => {
  if (Array.isArray(roles)) return roles as readonly Name[];
  throw new RespoError(
    'ERR_RESPO_INVALID_VALUE',
    `Expected an array of roles; found ${show(roles)}.`,
  );
};
