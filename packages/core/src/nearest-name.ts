/** The candidate that the fewest edits turn `name` into, unless they change over half of it. Case does not count. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  let limit = Math.max(2, name.length >> 1) + 1;
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= limit) continue;
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < limit) {
      limit = edits;
      nearest = candidate;
    }
  }
  return nearest;
}

/** Levenshtein distance. */
function distance(a: string, b: string): number {
  const row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (const letter of a) {
    let diagonal = row[0]!;
    row[0] = diagonal + 1;
    for (let j = 0; j < b.length; j++) {
      const swapped = diagonal + (letter === b[j] ? 0 : 1);
      diagonal = row[j + 1]!;
      row[j + 1] = Math.min(swapped, diagonal + 1, row[j]! + 1);
    }
  }
  return row[b.length]!;
}
