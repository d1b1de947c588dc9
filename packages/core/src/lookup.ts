import { BitRows } from './bit-rows.js';
import { splitCell } from './cell.js';
import { RespoError, show } from './errors.js';
import type { ModelData } from './model-data.js';
import { NameIndex } from './name-index.js';
import { nearestName } from './nearest-name.js';
import { unpack } from './packed-set.js';
import type { ParsedCell } from './parsed-cell.js';

let lookups = 0;

/** A model's names and sets, indexed. Every rule about what a name means is answered here. */
export class Lookup {
  readonly #id = ++lookups;
  readonly #roles: NameIndex;
  readonly #permissions: NameIndex;
  readonly #formerNames: Map<string, number>;
  /** A row for each role that was asked about: a bit for each permission, then `roleBit`s, then `assignBit`s. */
  readonly #bits: BitRows;
  readonly #rows: number[] = [];

  declare readonly data: ModelData;

  constructor(data: ModelData) {
    this.data = data;
    this.#roles = new NameIndex(data.roles);
    this.#permissions = new NameIndex(data.permissions);
    this.#formerNames = new Map(data.formerNames);
    this.#bits = new BitRows(this.assignBit(data.roles.length));
  }

  isRole(name: unknown): boolean {
    return this.#roles.get(name) !== undefined;
  }

  isPermission(name: unknown): boolean {
    return this.#permissions.get(name) !== undefined;
  }

  /** The index of a role that the program names. */
  role(name: unknown): number {
    return this.#roles.get(name) ?? this.#unknown('ROLE', name, this.data.roles);
  }

  /** The index of a permission that the program names. */
  permission(name: unknown): number {
    return this.#permissions.get(name) ?? this.#unknown('PERMISSION', name, this.data.permissions);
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
    // Reading three rows, empty ones too, costs less than a loop whose length the CPU cannot guess.
    let found =
      this.#bits.get(cell.row1, bit) |
      this.#bits.get(cell.row2, bit) |
      this.#bits.get(cell.row3, bit);
    // `for...of` would make this too long for V8 to inline.
    for (let i = 0; cell.rows && i < cell.rows.length; i++)
      found |= this.#bits.get(cell.rows[i]!, bit);
    return found === 1;
  }

  grants(role: number, permission: number): boolean {
    return this.#bits.get(this.#row(role), permission) === 1;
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
  checkConstraints(role: string, names: readonly string[]): void {
    const pair = this.conflict(this.role(role), this.resolve(names));
    if (pair) {
      throw new RespoError(
        'ERR_RESPO_CONSTRAINT',
        `Cannot add role "${role}": nobody may hold both "${pair[0]}" and "${pair[1]}".`,
      );
    }
  }

  #bind(cell: ParsedCell): void {
    const rows = this.resolve(splitCell(cell.tidy)).map((role) => this.#row(role));
    [cell.row1 = 0, cell.row2 = 0, cell.row3 = 0] = rows;
    cell.rows = rows.length > 3 && rows.slice(3);
    cell.lookup = this.#id;
  }

  #row(role: number): number {
    return (this.#rows[role] ||= this.#bits.add([
      ...unpack(this.data.grants[role]!),
      ...unpack(this.data.holds[role]!).map((other) => this.roleBit(other)),
      ...unpack(this.data.assigns?.[role] ?? '').map((other) => this.assignBit(other)),
    ]));
  }

  #unknown(kind: 'ROLE' | 'PERMISSION', name: unknown, names: readonly string[]): never {
    const nearest = typeof name === 'string' && nearestName(this.current(name), names);
    const noun = kind.toLowerCase();
    throw new RespoError(
      `ERR_RESPO_UNKNOWN_${kind}`,
      Array.isArray(name)
        ? `Expected one ${noun}; found a list.`
        : `Unknown ${noun} ${show(name)}.${nearest ? ` Did you mean "${nearest}"?` : ''}`,
    );
  }
}
