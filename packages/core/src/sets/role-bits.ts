// Every check ends here, so this file is shaped for speed. With a `Map` and flat rows of bits in place of
// what follows, a check takes two to five times as long.
//
// - Each role has a row of bits: one for each permission, then one for each role that it holds, then one
//   for each role that it may assign. A row is made when it is first needed, so a large model opens quickly.
// - A parsed cell remembers the rows of its roles, for the policy that was asked last. Most cells have at
//   most three, which stand in fields of their own. They are numbers, so a cached cell keeps no model alive.
import { BitRows } from './bit-rows.js';
import type { ModelData } from '../model-data.js';
import { unpack } from './packed-set.js';
import type { ParsedCell } from '../parsed-cell.js';

let policies = 0;

/** What a policy's own roles grant, hold and assign, as bits. A permission's bit is its index. */
export class RoleBits {
  readonly #bits: BitRows;
  readonly #id = ++policies;
  readonly #rows: number[] = [];

  /** `stored` gives the role that a stored name stands for. */
  constructor(
    private readonly data: ModelData,
    private readonly stored: (name: string) => number | undefined,
  ) {
    this.#bits = new BitRows(this.assignBit(data.roles.length));
  }

  /** The bit that says whether a role is held. */
  roleBit(role: number): number {
    return this.data.permissions.length + role;
  }

  /** The bit that says whether a role may be assigned. */
  assignBit(role: number): number {
    return this.roleBit(this.data.roles.length + role);
  }

  /** Whether any role of a cell has a bit. */
  inCell(cell: ParsedCell, bit: number): boolean {
    if (cell.policy !== this.#id) this.#bind(cell);
    return cell.rows
      ? cell.rows.some((row) => this.#bits.has(bit, row, 0, 0))
      : this.#bits.has(bit, cell.row1, cell.row2, cell.row3);
  }

  inRole(role: number, bit: number): boolean {
    return this.#bits.has(bit, this.#row(role), 0, 0);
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
    const roles = cell.roles.map(this.stored).filter((role) => role !== undefined);
    const rows = roles.map((role) => this.#row(role));
    cell.row1 = rows[0] ?? 0;
    cell.row2 = rows[1] ?? 0;
    cell.row3 = rows[2] ?? 0;
    cell.rows = rows.length > 3 ? rows : undefined;
    cell.policy = this.#id;
  }
}
