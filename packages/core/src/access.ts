import { BitSet } from './sets/bit-rows.js';
import { brand } from './brand.js';
import { cellOf, splitCell, type Roles } from './cell.js';
import { checkCustomRole, grantable } from './custom/define.js';
import { withCustom } from './custom/lookup.js';
import { areSame, type CustomRoleRow } from './custom/rows.js';
import { RespoError, show } from './errors.js';
import type { Lookup } from './lookup.js';
import { parseCell, type ParsedCell } from './parsed-cell.js';

/**
 * What one caller may do. `model.access(roles)` makes it, and it never changes.
 * @example
 * const access = model.access(user.roles);
 * access.require('user.update');
 */
export class Access<Role extends string = string, Permission extends string = string> {
  readonly #lookup: Lookup;
  readonly #cell: ParsedCell;
  /** If it is limited, the indexes of all the permissions that it has left. */
  readonly #left: BitSet | undefined;
  /** @internal A Proxy or a deep clone has no `#` field, but hands a function on. */
  readonly '~self' = (): this => this;

  static {
    brand(this, 'RespoAccess');
  }

  /** Use `model.access`. */
  private constructor(lookup: Lookup, cell: ParsedCell, left?: BitSet) {
    this.#lookup = lookup;
    this.#cell = cell;
    this.#left = left;
  }

  /** @internal The access of these roles together. */
  static of(lookup: Lookup, all: readonly unknown[]): Access {
    const cell = all.length === 1 ? namesIn(all[0]) : all.map(namesIn).join();
    return new Access(lookup, parseCell(cell));
  }

  /** @internal `lookup`, with the custom roles that any of these were made under. They must be of its policy. */
  static under(lookup: Lookup, parts: readonly Access[]): Lookup {
    let found = lookup;
    for (const part of parts) {
      const { data, customRoles } = part['~made']();
      if (data.checksum !== lookup.data.checksum) {
        throw new RespoError(
          'ERR_RESPO_USAGE',
          'This access was made by a model of another policy.',
        );
      }
      if (customRoles && !found.customRoles) found = withCustom(lookup, customRoles);
      else if (customRoles && !areSame(customRoles, found.customRoles!)) {
        throw new RespoError(
          'ERR_RESPO_USAGE',
          'One check cannot have two different sets of custom roles.',
        );
      }
    }
    return found;
  }

  /** @internal All that any of these may do, each within its own limit. */
  static join(given: Lookup, parts: readonly Access[]): Access {
    const lookup = Access.under(given, parts);
    const [first] = parts;
    if (parts.length === 1 && first!['~made']().customRoles === lookup.customRoles) return first!;
    const cell = parseCell(parts.flatMap((part) => part.roles).join());
    if (!parts.some((part) => part.isLimited)) return new Access(lookup, cell);
    const left = new Set(parts.flatMap((part) => part.permissions));
    return new Access(lookup, cell, new BitSet([...left].map((name) => lookup.permission(name))));
  }

  /** The known roles that are held directly, under today's names, sorted. A limit does not narrow them. */
  get roles(): readonly Role[] {
    const self = Access.#real(this);
    const names = self.#held().map((role) => self.#lookup.nameOf(role) as Role);
    return Object.freeze([...new Set(names)].sort());
  }

  /** All that it may do, sorted. */
  get permissions(): readonly Permission[] {
    const self = Access.#real(this);
    const names = self.#left
      ? self.#left.bits.map((index) => self.#lookup.data.permissions[index]!).sort()
      : self.#lookup.permissionsOf(self.#held());
    return Object.freeze(names as Permission[]);
  }

  /** Whether `limitTo` was given a list without `'*'`. A limited access assigns and changes nothing. */
  get isLimited(): boolean {
    return Access.#real(this).#left !== undefined;
  }

  /** Whether it has a permission, or all of a list. It throws for a name that the model lacks. */
  can(permissions: Permission | readonly Permission[]): boolean {
    const self = Access.#real(this);
    return typeof permissions === 'string'
      ? self.#has(self.#lookup.permission(permissions))
      : self.#missing(listOf(permissions)).length === 0;
  }

  /** Whether it has at least one of these permissions. */
  canAny(permissions: readonly Permission[]): boolean {
    const names = listOf(permissions);
    return Access.#real(this).#missing(names).length < names.length;
  }

  /** As `can`, but throws `ERR_RESPO_FORBIDDEN` for a no. That error is a 403, and lists what is `missing`. */
  require(permissions: Permission | readonly Permission[]): void {
    const missing = [...new Set(Access.#real(this).#missing(listOf(permissions)))];
    if (missing.length === 0) return;
    const list = missing.map(show).join(' and ');
    const message = `This needs the permission${missing.length > 1 ? 's' : ''} ${list}.`;
    throw Object.assign(new RespoError('ERR_RESPO_FORBIDDEN', message), { missing });
  }

  /**
   * An access with only those of its permissions that the scopes name, as of an API key. Scopes are
   * permissions and wildcards, read as a role's are. One that the model lacks grants nothing.
   * @example
   * const ofKey = model.access(user.roles).limitTo(['post.*', 'user.read_basic']);
   */
  limitTo(scopes: readonly string[]): Access<Role, Permission> {
    const self = Access.#real(this);
    if (scopesIn(scopes).includes('*')) return self;
    // With `flatMap`, a guard with scopes takes a tenth longer.
    const named = [];
    for (const scope of new Set(scopes))
      for (const index of self.#lookup.coveredBy(scope)) named.push(index);
    const left = [...self.#lookup.withImplied(named)].filter((index) => self.#has(index));
    return new Access(self.#lookup, self.#cell, new BitSet(left));
  }

  /** Whether it may give a role and take it away, by the policy's `assigns`. A custom role must be within its reach. */
  canAssign(role: Role | `custom:${string}`): boolean {
    const self = Access.#real(this);
    return self.#lookup.assignsNamed(self.#cell, role, self) && !self.#left;
  }

  /** All the roles that it can assign, sorted: the options of a form. */
  assignable(): readonly Role[] {
    const self = Access.#real(this);
    return self.#left ? [] : (self.#lookup.assignable(self.#cell) as Role[]);
  }

  /** Whether `changeRoles` would let it touch a row with these roles: it assigns some role, and each of those. */
  canChange(roles: Roles): boolean {
    const self = Access.#real(this);
    const [lookup, names] = [self.#lookup, splitCell(cellOf(roles))];
    if (self.#left || names.some((name) => lookup.isUnjudged(name))) return false;
    const assigns = (role: number): boolean => lookup.assigns(self.#cell, role);
    return lookup.resolve(names).every(assigns) && lookup.assignsAny(self.#cell);
  }

  /** The permissions that it may put into a custom role, sorted: the options of a form. */
  grantable(): readonly Permission[] {
    const self = Access.#real(this);
    return grantable(self.#lookup, self.#left ? undefined : self.#cell) as Permission[];
  }

  /**
   * Throws unless it may define a custom role with these permissions, which may come from a request. Returns the
   * sorted names to store, with wildcards expanded. For an edit, `replaces` is the role's id.
   */
  checkCustomRole(
    permissions: readonly string[],
    options: { readonly replaces?: CustomRoleRow['id'] } = {},
  ): Permission[] {
    const self = Access.#real(this);
    const cell = self.#left ? undefined : self.#cell;
    return checkCustomRole(self.#lookup, cell, permissions, options) as Permission[];
  }

  /** Plain data, which is all that a page needs. */
  toJSON(): { roles: Role[]; permissions: Permission[] } {
    return { roles: [...this.roles], permissions: [...this.permissions] };
  }

  // Stryker disable next-line StringLiteral: it cannot put a switch into the name of a method.
  /** @internal What it was made under, also for another copy of this package. */
  '~made'(): Pick<Lookup, 'data' | 'customRoles'> {
    return Access.#real(this).#lookup;
  }

  /** @internal Node would print none of its fields. */
  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this.toJSON(), isLimited: this.isLimited };
  }

  static #real<Given extends Access>(access: Given): Given {
    return #cell in access ? access : (access as Given)['~self']();
  }

  #held(): number[] {
    return this.#lookup.resolve(this.#cell.roles);
  }

  #has(permission: number): boolean {
    return this.#left ? this.#left.has(permission) : this.#lookup.has(this.#cell, permission);
  }

  /** It looks at every name, so that a misspelt one throws whatever the others say. */
  #missing(names: readonly string[]): string[] {
    return names.filter((name) => !this.#has(this.#lookup.permission(name)));
  }
}

/** A cell for roles in any form. A provider's list has other groups too, and one with a comma is not two roles. */
function namesIn(roles: unknown): string {
  if (typeof roles === 'string') return roles;
  if (!Array.isArray(roles)) return cellOf(roles);
  const names = roles.filter((entry) => typeof entry === 'string' && !entry.includes(','));
  const hasAccess = names.length < roles.length && roles.some((entry) => entry instanceof Access);
  return hasAccess ? cellOf(roles) : names.join();
}

function listOf(permissions: string | readonly string[]): string[] {
  // The spread fills a hole, which `filter` would pass over.
  const names = Array.isArray(permissions)
    ? [...(permissions as string[])]
    : [permissions as string];
  if (names.length > 0) return names;
  throw new RespoError(
    'ERR_RESPO_USAGE',
    'A check needs at least one permission; the list is empty.',
  );
}

function scopesIn(scopes: unknown): string[] {
  const isList = Array.isArray(scopes);
  for (const scope of isList ? (scopes as unknown[]) : [scopes]) {
    if (isList && typeof scope === 'string') continue;
    throw new RespoError(
      'ERR_RESPO_INVALID_VALUE',
      `Scopes are an array of strings, and ['*'] is no limit; found ${show(scope)}${isList ? ' in it' : ''}.`,
    );
  }
  return scopes as string[];
}
