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
    const index = countBefore(this.#names, name);
    return this.#names[index] === name ? (this.#found[name] = index) : undefined;
  }
}

/** How many names of a sorted list come before `text`. */
export function countBefore(names: readonly string[], text: string): number {
  let low = 0;
  for (let high = names.length; low < high;) {
    const middle = (low + high) >> 1;
    if (names[middle]! < text) low = middle + 1;
    else high = middle;
  }
  return low;
}
