import { BitRows } from './bit-rows.js';
import { countBefore } from './count-before.js';
import { RespoError, show, type RespoErrorCode } from './errors.js';
import type { ModelData } from './model-data.js';
import { nearestName } from './nearest-name.js';
import { unpack } from './packed-set.js';
import type { ParsedCell } from './parsed-cell.js';

let lookups = 0;

/** A model's names and sets, indexed. Every rule about what a name means is answered here. */
export class Lookup {
  readonly #roles: Map<unknown, number>;
  readonly #formerNames: Map<string, number>;
  /** A row for each role that was asked about: a bit for each permission, then `roleBit`s, then `assignBit`s. */
  readonly #bits: BitRows;
  readonly #id = ++lookups;
  readonly #rows: number[] = [];
  /**
   * The index of each permission that was asked about. V8 finds a literal in a bare object quicker than in
   * a `Map`, and indexing them all ahead would nearly double the time to open a large model. A new name falls
   * through to the Proxy, which keeps the search out of the code that V8 makes for a check.
   */
  readonly #asked = Object.create(
    new Proxy(Object.create(null) as object, {
      get: (_, name: string): number =>
        (this.#asked[name] = this.isPermission(name)
          ? countBefore(this.data.permissions, name)
          : this.#unknown('permission', name)),
    }),
  ) as Record<string, number>;

  declare readonly data: ModelData;

  constructor(data: ModelData) {
    this.data = data;
    this.#roles = new Map(data.roles.map((name, role) => [name, role]));
    this.#formerNames = new Map(data.formerNames);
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
  role(name: unknown): number {
    return this.#roles.get(name) ?? this.#unknown('role', name);
  }

  /** The index of a permission that the program names. */
  permission(name: unknown): number {
    // As a key, `['user.read']` would be turned into the name.
    return typeof name === 'string' ? this.#asked[name]! : this.#unknown('permission', name);
  }

  /** The index of the role that a stored name stands for, if any. */
  stored(name: string): number | undefined {
    return this.#roles.get(name) ?? this.#formerNames.get(name);
  }

  /** The roles that stored names stand for. */
  resolve(names: readonly string[]): number[] {
    return names.flatMap((name) => this.stored(name) ?? []);
  }

  /** Today's name for a stored one. An unknown name stays as it is. */
  current(name: string): string {
    return this.data.roles[this.stored(name)!] ?? name;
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

  /** Two roles of one exclusive group, the first through `role` and the second through `others`. */
  conflict(role: number, others: readonly number[]): [string, string] | undefined {
    for (const group of this.data.exclusive) {
      // The compiler lets no role hold two of one group.
      for (const mine of group.filter((member) => this.holds(role, member))) {
        for (const theirs of group) {
          if (theirs !== mine && others.some((other) => this.holds(other, theirs))) {
            return [this.data.roles[mine]!, this.data.roles[theirs]!];
          }
        }
      }
    }
    return undefined;
  }

  /** Throws if `role` may not be held together with the stored `names`. */
  check(role: string, names: readonly string[]): void {
    const pair = this.conflict(this.role(role), this.resolve(names));
    if (pair) {
      throw new RespoError(
        'ERR_RESPO_CONSTRAINT',
        `Cannot add role "${role}": nobody may hold both "${pair[0]}" and "${pair[1]}".`,
      );
    }
  }

  #unknown(noun: 'role' | 'permission', name: unknown): never {
    const nearest =
      typeof name === 'string' && nearestName(this.current(name), this.data[`${noun}s`]);
    throw new RespoError(
      `ERR_RESPO_UNKNOWN_${noun.toUpperCase()}` as RespoErrorCode,
      Array.isArray(name)
        ? `Expected one ${noun}; found a list.`
        : `Unknown ${noun} ${show(name)}.${nearest ? ` Did you mean "${nearest}"?` : ''}`,
    );
  }

  #row(role: number): number {
    return (this.#rows[role] ||= this.#bits.add([
      ...unpack(this.data.grants[role]!),
      ...unpack(this.data.holds[role]!).map((other) => this.roleBit(other)),
      ...unpack(this.data.assigns?.[role] ?? '').map((other) => this.assignBit(other)),
    ]));
  }

  /**
   * `for...of` and the destructuring make this too long for V8 to inline, which is meant: with it inside,
   * a check would be too long to inline in its caller, and take a third longer.
   */
  #bind(cell: ParsedCell): void {
    const rows: number[] = [];
    for (const name of cell.roles) {
      const role = this.stored(name);
      if (role !== undefined) rows.push(this.#rows[role] || this.#row(role));
    }
    let more: number[];
    [cell.row1 = 0, cell.row2 = 0, cell.row3 = 0, ...more] = rows;
    cell.rows = more.length > 0 && rows;
    cell.lookup = this.#id;
  }
}
