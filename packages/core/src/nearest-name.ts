/** The candidate that the fewest edits turn `name` into, unless they change over half of it. Case does not count. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  let limit = Math.max(2, name.length >> 1) + 1;
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= limit) continue;
    const edits = distance(name.toLowerCase(), candidate.toLowerCase(), limit);
    if (edits < limit) {
      limit = edits;
      nearest = candidate;
    }
  }
  return nearest;
}

/** Levenshtein distance, given up once it is sure to reach `limit`. */
function distance(a: string, b: string, limit: number): number {
  const row: number[] = [];
  for (let j = 0; j <= b.length; j++) row.push(j);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]!++;
    for (let j = 0; j < b.length; j++) {
      const swapped = diagonal + +(a[i] !== b[j]);
      diagonal = row[j + 1]!;
      row[j + 1] = Math.min(swapped, diagonal + 1, row[j]! + 1);
    }
    if (Math.min(...row) >= limit) return limit;
  }
  return row[b.length]!;
}
