/** The candidate that the fewest edits turn `name` into, unless they change over half of it. Case does not count. */
export const nearestName = (name: string, candidates: Iterable<string>): string | undefined => {
  let limit = Math.max(2, name.length >> 1) + 1;
  let nearest: string | undefined;
  for (const candidate of candidates) {
    const edits =
      Math.abs(candidate.length - name.length) < limit
        ? distance(name.toLowerCase(), candidate.toLowerCase())
        : limit;
    if (edits < limit) {
      limit = edits;
      nearest = candidate;
    }
  }
  return nearest;
};

/** Levenshtein distance. */
const distance = (a: string, b: string): number => {
  const row: number[] = [];
  for (let j = 0; j <= b.length; j++) row.push(j);
  for (const letter of a) {
    let diagonal = row[0]!++;
    for (let j = 0; j < b.length; j++) {
      const swapped = diagonal + +(letter !== b[j]);
      diagonal = row[j + 1]!;
      row[j + 1] = Math.min(swapped, diagonal + 1, row[j]! + 1);
    }
  }
  return row[b.length]!;
};
