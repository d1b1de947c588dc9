import { pack, type PackedSet } from '../sets/packed-set.js';

/** What a name in a list stands for: the indexes from `start` up to `end`. A wildcard is several. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A set of indexes below a fixed size, for working out what roles inherit. */
export class Bitmap {
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;
  /** No byte from here on is set, which keeps a small set cheap in a large policy. */
  #end = 0;

  constructor(size: number) {
    this.#words = new Int32Array((size >> 5) + 1);
    this.#bytes = new Uint8Array(this.#words.buffer);
  }

  static of(indexes: readonly number[], size: number): Bitmap {
    const bitmap = new Bitmap(size);
    for (const index of indexes) bitmap.add(index);
    return bitmap;
  }

  has(index: number): boolean {
    return ((this.#bytes[index >> 3]! >> (index & 7)) & 1) === 1;
  }

  /** Whether it has every index of `other`. */
  hasAll(other: Bitmap): boolean {
    const [mine, theirs] = [this.#words, other.#words];
    for (let at = (other.#end - 1) >> 2; at >= 0; at--) if (theirs[at]! & ~mine[at]!) return false;
    return true;
  }

  add(index: number): void {
    this.#bytes[index >> 3]! |= 1 << (index & 7);
    this.#end = Math.max(this.#end, (index >> 3) + 1);
  }

  addSpan({ start, end }: Span): void {
    let index = start;
    while (index < end && index & 7) this.add(index++);
    if (end - index > 8) {
      this.#bytes.fill(0xff, index >> 3, (end - 1) >> 3);
      index = (end - 1) & ~7;
    }
    while (index < end) this.add(index++);
  }

  addAll(other: Bitmap): void {
    const [mine, theirs] = [this.#words, other.#words];
    for (let at = (other.#end - 1) >> 2; at >= 0; at--) mine[at]! |= theirs[at]!;
    this.#end = Math.max(this.#end, other.#end);
  }

  removeAll(other: Bitmap): void {
    const [mine, theirs] = [this.#words, other.#words];
    for (let at = (other.#end - 1) >> 2; at >= 0; at--) mine[at]! &= ~theirs[at]!;
  }

  /** Adds the indexes that are in both `a` and `b`. */
  addCommon(a: Bitmap, b: Bitmap): void {
    for (let at = 0; at < this.#words.length; at++)
      this.#words[at]! |= a.#words[at]! & b.#words[at]!;
    this.#end = this.#bytes.length;
  }

  clear(): void {
    this.#bytes.fill(0, 0, this.#end);
    this.#end = 0;
  }

  pack(): PackedSet {
    return pack(this.#bytes.subarray(0, this.#end));
  }
}
