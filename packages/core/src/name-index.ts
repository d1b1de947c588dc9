/**
 * Finds names in a sorted list. Each is searched for once, when first asked about: indexing them all
 * ahead would nearly double the time to open a large model.
 */
export class NameIndex {
  readonly #names: readonly string[];
  /** V8 finds a literal in a bare object quicker than in a `Map`. */
  readonly #found = Object.create(null) as Record<string, number>;

  constructor(names: readonly string[]) {
    this.#names = names;
  }

  get(name: unknown): number | undefined {
    // As a key, `['admin']` would be turned into the name.
    return typeof name === 'string' ? (this.#found[name] ?? this.#search(name)) : undefined;
  }

  #search(name: string): number | undefined {
    let low = 0;
    for (let high = this.#names.length; low < high;) {
      const middle = (low + high) >> 1;
      if (this.#names[middle]! < name) low = middle + 1;
      else high = middle;
    }
    return this.#names[low] === name ? (this.#found[name] = low) : undefined;
  }
}
