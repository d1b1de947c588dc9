/**
 * Rows of bits in one array. A row is a list of pointers to blocks of 1,024 bits, and all empty blocks
 * are the same one, so a row takes room for what is set in it and not for the width of the table.
 * A row is known by its offset. Row 0 is empty.
 */
export class BitRows {
  readonly #pointers: number;
  #words: Int32Array;
  #used: number;

  constructor(width: number) {
    this.#pointers = (width >> 10) + 1;
    // These zeros serve as row 0 and as the empty block.
    this.#used = this.#pointers + 32;
    this.#words = new Int32Array(this.#used);
  }

  /** Adds a row in which these bits are set. */
  add(bits: readonly number[]): number {
    const row = this.#take(this.#pointers);
    for (const bit of bits) {
      const pointer = row + (bit >> 10);
      const block = this.#words[pointer] || this.#take(32);
      this.#words[pointer] = block;
      this.#words[block + ((bit >> 5) & 31)]! |= 1 << bit;
    }
    return row;
  }

  /** Whether a bit is set in any of three rows. Reading empty ones costs less than a loop whose length the CPU cannot guess. */
  has(bit: number, row1: number, row2: number, row3: number): boolean {
    const words = this.#words;
    const block = bit >> 10;
    const word = (bit >> 5) & 31;
    const union =
      words[words[row1 + block]! + word]! |
      words[words[row2 + block]! + word]! |
      words[words[row3 + block]! + word]!;
    return (union & (1 << bit)) !== 0;
  }

  #take(count: number): number {
    const start = this.#used;
    this.#used += count;
    if (this.#used > this.#words.length) {
      const larger = new Int32Array(this.#used * 2);
      larger.set(this.#words);
      this.#words = larger;
    }
    return start;
  }
}

/** One such row by itself, which is cheap to make. With a `Set` of numbers, a check takes a third longer. */
export class BitSet {
  readonly #blocks: number[][] = [];

  constructor(readonly bits: readonly number[]) {
    for (const bit of bits) {
      this.#blocks[bit >> 10] ??= Array<number>(32).fill(0);
      this.#blocks[bit >> 10]![(bit >> 5) & 31]! |= 1 << bit;
    }
  }

  has(bit: number): boolean {
    const block = this.#blocks[bit >> 10];
    return block !== undefined && (block[(bit >> 5) & 31]! & (1 << bit)) !== 0;
  }
}
