/** The candidate that the fewest edits turn `name` into, unless they change over half of it. Case does not count. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const typed = name.toLowerCase();
  let limit = Math.max(2, typed.length >> 1) + 1;
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) >= limit) continue;
    const edits = distance(typed, candidate.toLowerCase(), limit);
    if (edits < limit) [limit, nearest] = [edits, candidate];
  }
  return nearest;
}

/** Levenshtein distance, given up once it is sure to reach `limit`. */
function distance(a: string, b: string, limit: number): number {
  const row: number[] = [];
  for (let j = 0; j <= b.length; j++) row[j] = j;
  for (let i = 0; i < a.length; i++) {
    let diagonal = i;
    let least = (row[0] = i + 1);
    for (let j = 1; j <= b.length; j++) {
      const above = row[j]!;
      row[j] = Math.min(above + 1, row[j - 1]! + 1, diagonal + (a[i] === b[j - 1] ? 0 : 1));
      least = Math.min(least, row[j]!);
      diagonal = above;
    }
    if (least >= limit) return limit;
  }
  return row[b.length]!;
}
