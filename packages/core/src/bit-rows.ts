/**
 * Rows of bits in one array. A row is a list of pointers to blocks of 256 bits, and all empty blocks
 * are the same one, so a row takes room for what is set in it and not for the width of the table.
 * A row is known by its offset. Row 0 is empty.
 */
export class BitRows {
  readonly #pointers: number;
  #words: Int32Array;
  #used: number;

  constructor(width: number) {
    this.#pointers = (width >> 8) + 1;
    // These zeros serve as row 0 and as the empty block.
    this.#words = new Int32Array((this.#used = this.#pointers + 8));
  }

  /** Adds a row in which these bits are set. */
  add(bits: readonly number[]): number {
    const row = this.#take(this.#pointers);
    for (const bit of bits) {
      const pointer = row + (bit >> 8);
      const block = this.#words[pointer] || this.#take(8);
      this.#words[pointer] = block;
      this.#words[block + ((bit >> 5) & 7)]! |= 1 << bit;
    }
    return row;
  }

  /** One bit of a row, as 0 or 1. */
  get(row: number, bit: number): number {
    return (this.#words[this.#words[row + (bit >> 8)]! + ((bit >> 5) & 7)]! >> bit) & 1;
  }

  #take(count: number): number {
    const start = this.#used;
    if ((this.#used += count) > this.#words.length) {
      const words = new Int32Array(this.#used * 2);
      words.set(this.#words);
      this.#words = words;
    }
    return start;
  }
}
