/** How many names of a sorted list come before `text`. */
export const countBefore = (names: readonly string[], text: string): number => {
  let low = 0;
  for (let high = names.length; low < high;) {
    const middle = (low + high) >> 1;
    if (names[middle]! < text) low = middle + 1;
    else high = middle;
  }
  return low;
};
