// Every check ends here, so this file is shaped for speed. With a `Map` and flat rows of bits in place of
// what follows, a check takes two to five times as long.
//
// - Each role has a row of bits: one for each permission, then one for each role that it holds, then one
//   for each role that it may assign. A row is made when it is first needed, so a large model opens quickly.
// - A parsed cell remembers the rows of its roles, for the model that was asked last. Most cells have at
//   most three, which stand in fields of their own. They are numbers, so a cached cell keeps no model alive.
// - A permission's index is a property of a bare object, where V8 finds a literal sooner than in a `Map`.
//   A name that is not there yet falls through to a Proxy, which keeps the search out of a check's code.
import { BitRows } from './bit-rows.js';
import { RespoError, show } from './errors.js';
import type { ModelData } from './model-data.js';
import { nearestName } from './nearest-name.js';
import { unpack, type PackedSet } from './packed-set.js';
import type { ParsedCell } from './parsed-cell.js';
import { countBefore, spanOf } from './sorted-names.js';

const UNKNOWN = {
  role: 'ERR_RESPO_UNKNOWN_ROLE',
  permission: 'ERR_RESPO_UNKNOWN_PERMISSION',
} as const;

/** Somebody who gives and takes roles. An error suggests to them no role that they cannot assign. */
interface Actor {
  assignable(): readonly string[];
}

let lookups = 0;

/** A model's names and sets, indexed. Every rule about what a name means is answered here. */
export class Lookup {
  readonly #roles: Map<unknown, number>;
  readonly #formerNames: Map<string, number>;
  readonly #principles: Map<number, PackedSet>;
  readonly #bits: BitRows;
  readonly #id = ++lookups;
  readonly #rows: number[] = [];
  readonly #permissions = Object.create(
    new Proxy(Object.create(null) as object, {
      get: (_, name: string) => this.#findPermission(name),
    }),
  ) as Record<string, number>;

  constructor(readonly data: ModelData) {
    this.#roles = new Map(data.roles.map((name, role) => [name, role]));
    this.#formerNames = new Map(data.formerNames);
    this.#principles = new Map(data.principles);
    this.#bits = new BitRows(this.assignBit(data.roles.length));
  }

  isRole(name: unknown): boolean {
    return this.#roles.has(name);
  }

  isPermission(name: unknown): boolean {
    return (
      typeof name === 'string' &&
      this.data.permissions[countBefore(this.data.permissions, name)] === name
    );
  }

  /** The index of a role that the program names. */
  role(name: unknown, actor?: Actor): number {
    const role = this.#roles.get(name);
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

  /** The permissions that stored scopes name, with what principles bring. It takes time for those alone. */
  namedBy(scopes: readonly string[]): Set<number> {
    const { permissions } = this.data;
    const named = new Set<number>();
    for (const scope of new Set(scopes)) {
      if (this.isPermission(scope)) named.add(this.permission(scope));
      else if (/[.:/]\*$/.test(scope)) {
        const { start, end } = spanOf(permissions, scope.slice(0, -1));
        for (let index = start; index < end; index++) named.add(index);
      }
    }
    // A set's loop also visits what is added on the way.
    for (const index of named) for (const implied of this.impliedBy(index)) named.add(implied);
    return named;
  }

  /** The permissions that a permission's own principle lists. */
  impliedBy(permission: number): number[] {
    const then = this.#principles.get(permission);
    return then ? unpack(then) : [];
  }

  /** The index of the role that a stored name stands for, if any. */
  stored(name: string): number | undefined {
    return this.#roles.get(name) ?? this.#formerNames.get(name);
  }

  /** The roles that stored names stand for. */
  resolve(names: readonly string[]): number[] {
    return names.map((name) => this.stored(name)).filter((role) => role !== undefined);
  }

  /** Today's name for a stored one. An unknown name stays as it is. */
  current(name: string): string {
    const role = this.stored(name);
    return role === undefined ? name : this.data.roles[role]!;
  }

  /** The bit that says whether a role is held. A permission's bit is its index. */
  roleBit(role: number): number {
    return this.data.permissions.length + role;
  }

  /** The bit that says whether a role may be assigned. */
  assignBit(role: number): number {
    return this.roleBit(this.data.roles.length + role);
  }

  /** Whether any role of a cell has a bit. Every check of a client comes here. */
  has(cell: ParsedCell, bit: number): boolean {
    if (cell.lookup !== this.#id) this.#bind(cell);
    return cell.rows
      ? cell.rows.some((row) => this.#bits.has(bit, row, 0, 0))
      : this.#bits.has(bit, cell.row1, cell.row2, cell.row3);
  }

  grants(role: number, permission: number): boolean {
    return this.#bits.has(permission, this.#row(role), 0, 0);
  }

  /** Whether `role` is `other` or includes it. */
  holds(role: number, other: number): boolean {
    return this.grants(role, this.roleBit(other));
  }

  /** The sorted permissions that these roles grant between them. */
  permissionsOf(roles: readonly number[]): string[] {
    return [...new Set(roles.flatMap((role) => unpack(this.data.grants[role]!)))]
      .map((index) => this.data.permissions[index]!)
      .sort();
  }

  /** For any role, finds two roles of one exclusive group: the first through that role, and the second through `others`. */
  conflictsWith(others: readonly number[]): (role: number) => [string, string] | undefined {
    const { exclusive, holds, roles } = this.data;
    const held = new Set(
      exclusive.length > 0 ? others.flatMap((role) => unpack(holds[role]!)) : [],
    );
    const rivals = new Map<number, number>();
    for (const group of exclusive) {
      const [first, second] = group.filter((member) => held.has(member));
      for (const member of first === undefined ? [] : group) {
        const rival = member === first ? second : first;
        if (rival !== undefined && !rivals.has(member)) rivals.set(member, rival);
      }
    }
    // The compiler lets no role hold two of one group, so none is in conflict with itself.
    return (role) => {
      const mine =
        rivals.size > 0 ? unpack(holds[role]!).find((each) => rivals.has(each)) : undefined;
      return mine === undefined ? undefined : [roles[mine]!, roles[rivals.get(mine)!]!];
    };
  }

  /** Whether roles break a constraint together. */
  hasConflict(roles: readonly number[]): boolean {
    return roles.some(this.conflictsWith(roles));
  }

  /** Throws unless each of `added` is a role that may be held together with the stored `names`. */
  check(added: readonly string[], names: readonly string[]): void {
    const conflictOf = this.conflictsWith(this.resolve(names));
    for (const role of added) {
      const pair = conflictOf(this.role(role));
      if (!pair) continue;
      throw new RespoError(
        'ERR_RESPO_CONSTRAINT',
        `Cannot add role "${role}": nobody may hold both "${pair[0]}" and "${pair[1]}".`,
      );
    }
  }

  #findPermission(name: string): number {
    if (!this.isPermission(name)) throw this.#unknown('permission', name);
    const index = countBefore(this.data.permissions, name);
    this.#permissions[name] = index;
    return index;
  }

  #unknown(noun: 'role' | 'permission', name: unknown, actor?: Actor, status?: 400): RespoError {
    const known = actor?.assignable() ?? this.data[`${noun}s`];
    const nearest = typeof name === 'string' && nearestName(this.current(name), known);
    return new RespoError(
      UNKNOWN[noun],
      Array.isArray(name)
        ? `Expected one ${noun}; found a list.`
        : `Unknown ${noun} ${show(name)}.${nearest ? ` Did you mean "${nearest}"?` : ''}`,
      { status },
    );
  }

  #row(role: number): number {
    this.#rows[role] ??= this.#bits.add([
      ...unpack(this.data.grants[role]!),
      ...unpack(this.data.holds[role]!).map((other) => this.roleBit(other)),
      ...unpack(this.data.assigns?.[role] ?? '').map((other) => this.assignBit(other)),
    ]);
    return this.#rows[role];
  }

  /** Notes in a cell the rows of its roles. Row 0 is empty. */
  #bind(cell: ParsedCell): void {
    const rows = this.resolve(cell.roles).map((role) => this.#row(role));
    cell.row1 = rows[0] ?? 0;
    cell.row2 = rows[1] ?? 0;
    cell.row3 = rows[2] ?? 0;
    cell.rows = rows.length > 3 ? rows : undefined;
    cell.lookup = this.#id;
  }
}
