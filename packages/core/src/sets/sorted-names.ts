/** How many names of a sorted list come before `text`. */
export function countBefore(names: readonly string[], text: string): number {
  let low = 0;
  let high = names.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (names[middle]! < text) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Where the names that start with `prefix` lie in a sorted list. */
export function spanOf(names: readonly string[], prefix: string): { start: number; end: number } {
  // No character of a name sorts after "~".
  return { start: countBefore(names, prefix), end: countBefore(names, `${prefix}~`) };
}
