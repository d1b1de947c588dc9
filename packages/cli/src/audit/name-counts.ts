const SEED = (Math.random() * 2 ** 31) | 0;

/** Counts of names, in half the memory of a `Map`: every row of a table can have an unknown name of its own. */
export class NameCounts {
  size = 0;
  /** The names, one after another. */
  #bytes = Buffer.alloc(1024);
  /** For each name, from 1: where it ends, its hash and its count. */
  #ends = new Uint32Array(64);
  #hashes = new Int32Array(64);
  #counts = new Float64Array(64);
  /** A hash table of those numbers, at most half full. */
  #slots = new Uint32Array(128);

  add(name: string, count: number): void {
    let hash = SEED;
    for (let at = 0; at < name.length; at++)
      hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
    const slot = this.#slotOf(hash, name);
    const entry = this.#slots[slot] || this.#append(name, hash);
    this.#counts[entry]! += count;
  }

  /** In the order in which they came. */
  *[Symbol.iterator](): Generator<[name: string, count: number]> {
    for (let entry = 1; entry <= this.size; entry++)
      yield [this.#name(entry), this.#counts[entry]!];
  }

  /** The slot that has `name`, or else the first free one for its hash. */
  #slotOf(hash: number, name?: string): number {
    const mask = this.#slots.length - 1;
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const entry = this.#slots[slot]!;
      if (entry === 0) return slot;
      if (name !== undefined && this.#hashes[entry] === hash && this.#name(entry) === name)
        return slot;
    }
  }

  #append(name: string, hash: number): number {
    const start = this.#ends[this.size]!;
    const room = start + 3 * name.length;
    if (room > this.#bytes.length) this.#bytes = copied(this.#bytes, Buffer.alloc(4 * room));
    const entry = ++this.size;
    if (entry === this.#ends.length) this.#grow();
    this.#ends[entry] = start + this.#bytes.write(name, start);
    this.#hashes[entry] = hash;
    return (this.#slots[this.#slotOf(hash)] = entry);
  }

  #grow(): void {
    const length = 4 * this.size;
    this.#ends = copied(this.#ends, new Uint32Array(length));
    this.#hashes = copied(this.#hashes, new Int32Array(length));
    this.#counts = copied(this.#counts, new Float64Array(length));
    this.#slots = new Uint32Array(2 * length);
    for (let entry = 1; entry < this.size; entry++)
      this.#slots[this.#slotOf(this.#hashes[entry]!)] = entry;
  }

  #name(entry: number): string {
    return this.#bytes.toString('utf8', this.#ends[entry - 1], this.#ends[entry]);
  }
}

function copied<Numbers extends { set(from: ArrayLike<number>): void }>(
  from: ArrayLike<number>,
  to: Numbers,
): Numbers {
  to.set(from);
  return to;
}
