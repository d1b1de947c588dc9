// One of these is made for each request, so it shares the policy's indexes, and works out a custom role only when
// that is asked about. It leaves nothing in a cell or in those indexes, so no organisation's answer outlives it.
import { RespoError } from '../errors.js';
import { Lookup } from '../lookup.js';
import type { ModelData } from '../model-data.js';
import type { ParsedCell } from '../parsed-cell.js';
import { Bound } from './bound.js';
import type { CustomRole } from './rows.js';

/** The lookup of a policy that has `custom_roles`. The custom roles are numbered after the policy's own. */
export class CustomLookup extends Lookup {
  readonly bound: Bound;
  readonly #first: number;
  readonly #indexes: ReadonlyMap<unknown, number>;
  readonly #granted = new Map<number, ReadonlySet<number>>();

  /** `sibling` is another lookup of the same policy. */
  constructor(
    data: ModelData,
    override readonly customRoles?: readonly CustomRole[],
    sibling?: CustomLookup,
  ) {
    super(data, sibling);
    this.bound = sibling?.bound ?? new Bound(data);
    this.#first = data.roles.length;
    this.#indexes = new Map(customRoles?.map(([name], at) => [name, this.#first + at]));
  }

  override get roleNames(): readonly string[] {
    return [...this.data.roles, ...(this.#indexes.keys() as Iterable<string>)];
  }

  override indexOf(name: unknown): number | undefined {
    return super.indexOf(name) ?? this.#indexes.get(name);
  }

  override nameOf(role: number): string {
    return role < this.#first ? super.nameOf(role) : this.customRoles![role - this.#first]![0];
  }

  override has(cell: ParsedCell, permission: number): boolean {
    const grants = (name: string): boolean =>
      this.#indexes.has(name) && this.grants(this.#indexes.get(name)!, permission);
    return super.has(cell, permission) || cell.roles.some(grants);
  }

  override hasRole(cell: ParsedCell, role: number): boolean {
    return role < this.#first ? super.hasRole(cell, role) : cell.roles.includes(this.nameOf(role));
  }

  override assigns(cell: ParsedCell, role: number): boolean {
    if (role < this.#first) return super.assigns(cell, role);
    const reaches = this.reachOf(cell);
    return reaches !== undefined && this.grantsOf(role).every(reaches);
  }

  override assignsAny(cell: ParsedCell): boolean {
    return this.reachOf(cell) !== undefined || super.assignsAny(cell);
  }

  override grants(role: number, permission: number): boolean {
    return role < this.#first
      ? super.grants(role, permission)
      : this.#grantedBy(role).has(permission);
  }

  override holds(role: number, other: number): boolean {
    return Math.max(role, other) < this.#first ? super.holds(role, other) : role === other;
  }

  override grantsOf(role: number): number[] {
    return role < this.#first ? super.grantsOf(role) : [...this.#grantedBy(role)];
  }

  override heldBy(role: number): number[] {
    return role < this.#first ? super.heldBy(role) : [role];
  }

  /** The stored permissions of a custom role that the policy has and allows. */
  listedBy(role: number): number[] {
    const [, names] = this.customRoles![role - this.#first]!;
    const known = names.filter((name) => this.isPermission(name));
    return known
      .map((name) => this.permission(name))
      .filter((each) => this.bound.permissions.has(each));
  }

  /** What a custom role with these permissions grants. */
  effectOf(permissions: readonly number[]): number[] {
    return [...this.withImplied(permissions)].filter((each) => this.bound.permissions.has(each));
  }

  /**
   * If a cell's roles assign custom roles, whether a permission is within their reach: it is their own, or
   * granted by a role of the policy that they assign.
   */
  reachOf(cell: ParsedCell): ((permission: number) => boolean) | undefined {
    const held = this.resolve(cell.roles).filter((role) => role < this.#first);
    if (!held.some((role) => this.bound.assigners.has(role))) return undefined;
    return (permission) =>
      this.has(cell, permission) || held.some((role) => this.bound.givableBy(role).has(permission));
  }

  #grantedBy(role: number): ReadonlySet<number> {
    if (!this.#granted.has(role))
      this.#granted.set(role, new Set(this.effectOf(this.listedBy(role))));
    return this.#granted.get(role)!;
  }
}

/** The same lookup. Throws unless its policy has `custom_roles`. */
export function requireCustom(lookup: Lookup): CustomLookup {
  if (lookup instanceof CustomLookup) return lookup;
  const message =
    'The policy has no "custom_roles", which says the most that a custom role may have.';
  throw new RespoError('ERR_RESPO_USAGE', message);
}

/** The policy of `lookup`, with these custom roles in place of any that it had. */
export function withCustom(lookup: Lookup, roles: readonly CustomRole[]): Lookup {
  return new CustomLookup(lookup.data, roles, requireCustom(lookup));
}
