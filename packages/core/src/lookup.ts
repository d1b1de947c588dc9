import { conflictsWith } from './conflicts.js';
import type { CustomRole } from './custom/rows.js';
import { RespoError, show } from './errors.js';
import type { ModelData } from './model-data.js';
import { CUSTOM_NAME } from './names.js';
import { nearestName } from './nearest-name.js';
import { unpack, type PackedSet } from './sets/packed-set.js';
import type { ParsedCell } from './parsed-cell.js';
import { RoleBits } from './sets/role-bits.js';
import { countBefore, spanOf } from './sets/sorted-names.js';

const UNKNOWN = {
  role: 'ERR_RESPO_UNKNOWN_ROLE',
  permission: 'ERR_RESPO_UNKNOWN_PERMISSION',
} as const;

/** Somebody who gives and takes roles. An error suggests to them no role that they cannot assign. */
interface Actor {
  assignable(): readonly string[];
}

/** A model's names and sets, indexed. Every rule about what a name means is answered here, or for custom roles in `CustomLookup`. */
export class Lookup {
  /** What `withCustomRoles` was given, if it was called. */
  declare readonly customRoles?: readonly CustomRole[];
  readonly #roles: Map<unknown, number>;
  readonly #formerNames: Map<string, number>;
  readonly #principles: Map<number, PackedSet>;
  readonly #bits: RoleBits;
  // A permission's index is a property of a bare object, where V8 finds a literal sooner than in a `Map`.
  // A name that is not there yet falls through to a Proxy, which keeps the search out of a check's code.
  readonly #permissions: Record<string, number>;

  /** `data` is the policy alone. `sibling` is another lookup of it, whose indexes are shared. */
  constructor(
    readonly data: ModelData,
    sibling?: Lookup,
  ) {
    if (sibling) {
      this.#roles = sibling.#roles;
      this.#formerNames = sibling.#formerNames;
      this.#principles = sibling.#principles;
      this.#bits = sibling.#bits;
      this.#permissions = sibling.#permissions;
      return;
    }
    this.#roles = new Map(data.roles.map((name, role) => [name, role]));
    this.#formerNames = new Map(data.formerNames);
    this.#principles = new Map(data.principles);
    this.#bits = new RoleBits(data, (name) => this.#roles.get(name) ?? this.#formerNames.get(name));
    const get = (_: object, name: string): number => this.#findPermission(name);
    this.#permissions = Object.create(new Proxy(Object.create(null) as object, { get })) as Record<
      string,
      number
    >;
  }

  /** The name of each role, by its index. */
  get roleNames(): readonly string[] {
    return this.data.roles;
  }

  /** Whether a name is that of a custom role, known or not. */
  isCustom(name: unknown): boolean {
    return this.data.custom !== undefined && typeof name === 'string' && CUSTOM_NAME.test(name);
  }

  /** Whether a name is that of a custom role, and it is not known which of those there are. */
  isUnjudged(name: string): boolean {
    return !this.customRoles && this.isCustom(name);
  }

  indexOf(name: unknown): number | undefined {
    return this.#roles.get(name);
  }

  nameOf(role: number): string {
    return this.data.roles[role]!;
  }

  isRole(name: unknown): boolean {
    return this.indexOf(name) !== undefined;
  }

  isPermission(name: unknown): boolean {
    const { permissions } = this.data;
    return typeof name === 'string' && permissions[countBefore(permissions, name)] === name;
  }

  /** The index of a role that the program names. */
  role(name: unknown, actor?: Actor): number {
    const role = this.indexOf(name);
    if (role === undefined) throw this.#unknown('role', name, actor);
    return role;
  }

  /** Throws a 400 unless a name that may come from a request is a role. */
  checkRequested(name: unknown, actor: Actor | undefined): void {
    if (!this.isRole(name)) throw this.#unknown('role', name, actor, 400);
  }

  /** The index of a permission that the program names. */
  permission(name: unknown): number {
    // As a key, `['user.read']` would be turned into the name.
    if (typeof name !== 'string') throw this.#unknown('permission', name);
    return this.#permissions[name]!;
  }

  /** The permissions that a name or a wildcard such as `post.*` stands for, if any. */
  coveredBy(name: string): number[] {
    if (this.isPermission(name)) return [this.permission(name)];
    if (!/[.:/]\*$/.test(name)) return [];
    const { start, end } = spanOf(this.data.permissions, name.slice(0, -1));
    const covered = [];
    for (let index = start; index < end; index++) covered.push(index);
    return covered;
  }

  /** These permissions, with all that principles bring. It takes time for those alone. */
  withImplied(permissions: Iterable<number>): Set<number> {
    const all = new Set(permissions);
    // A set's loop also visits what is added on the way.
    for (const index of all) for (const implied of this.impliedBy(index)) all.add(implied);
    return all;
  }

  /** The permissions that a permission's own principle lists. */
  impliedBy(permission: number): number[] {
    const then = this.#principles.get(permission);
    return then ? unpack(then) : [];
  }

  /** The index of the role that a stored name stands for, if any. */
  stored(name: string): number | undefined {
    return this.indexOf(name) ?? this.#formerNames.get(name);
  }

  /** The roles that stored names stand for. */
  resolve(names: readonly string[]): number[] {
    return names.map((name) => this.stored(name)).filter((role) => role !== undefined);
  }

  /** Today's name for a stored one. An unknown name stays as it is. */
  current(name: string): string {
    const role = this.stored(name);
    return role === undefined ? name : this.nameOf(role);
  }

  /** Whether any role of a cell grants a permission. Every check comes here. */
  has(cell: ParsedCell, permission: number): boolean {
    return this.#bits.inCell(cell, permission);
  }

  /** Whether any role of a cell is a role, or includes it. */
  hasRole(cell: ParsedCell, role: number): boolean {
    return this.#bits.inCell(cell, this.#bits.roleBit(role));
  }

  /** Whether a cell's roles may give a role and take it away. */
  assigns(cell: ParsedCell, role: number): boolean {
    return this.#bits.inCell(cell, this.#bits.assignBit(role));
  }

  /** The same by name. That of a custom role is data, so an unknown one is no fault of the program. */
  assignsNamed(cell: ParsedCell, name: string, actor?: Actor): boolean {
    return (
      (this.isRole(name) || !this.isCustom(name)) && this.assigns(cell, this.role(name, actor))
    );
  }

  assignsAny(cell: ParsedCell): boolean {
    return this.data.roles.some((_, role) => this.assigns(cell, role));
  }

  /** The sorted names of all that a cell's roles assign. */
  assignable(cell: ParsedCell): string[] {
    return this.roleNames.filter((_, role) => this.assigns(cell, role)).sort();
  }

  grants(role: number, permission: number): boolean {
    return this.#bits.inRole(role, permission);
  }

  /** Whether `role` is `other` or includes it. */
  holds(role: number, other: number): boolean {
    return this.#bits.inRole(role, this.#bits.roleBit(other));
  }

  grantsOf(role: number): number[] {
    return unpack(this.data.grants[role]!);
  }

  /** A role, and those that it includes at any depth. */
  heldBy(role: number): number[] {
    return unpack(this.data.holds[role]!);
  }

  /** The sorted permissions that these roles grant between them. */
  permissionsOf(roles: readonly number[]): string[] {
    const all = new Set(roles.flatMap((role) => this.grantsOf(role)));
    return [...all].map((index) => this.data.permissions[index]!).sort();
  }

  /** Throws unless each of `added` is a role that may be held together with the stored `names`. */
  check(added: readonly string[], names: readonly string[]): void {
    const conflictOf = conflictsWith(this, this.resolve(names));
    for (const role of added) {
      const pair = conflictOf(this.role(role));
      if (!pair) continue;
      const message = `Cannot add role "${role}": nobody may hold both "${pair[0]}" and "${pair[1]}".`;
      throw new RespoError('ERR_RESPO_CONSTRAINT', message);
    }
  }

  #findPermission(name: string): number {
    if (!this.isPermission(name)) throw this.#unknown('permission', name);
    const index = countBefore(this.data.permissions, name);
    this.#permissions[name] = index;
    return index;
  }

  #unknown(noun: 'role' | 'permission', name: unknown, actor?: Actor, status?: 400): RespoError {
    const known = this.isCustom(name) ? [] : (actor?.assignable() ?? this.data[`${noun}s`]);
    const nearest = typeof name === 'string' && nearestName(this.current(name), known);
    const message = Array.isArray(name)
      ? `Expected one ${noun}; found a list.`
      : `Unknown ${noun} ${show(name)}.${nearest ? ` Did you mean "${nearest}"?` : ''}`;
    return new RespoError(UNKNOWN[noun], message, { status });
  }
}
