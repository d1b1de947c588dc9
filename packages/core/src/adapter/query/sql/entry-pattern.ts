/** MariaDB refuses a pattern that compiles to over 64 kB, at two bytes a character and more. */
const MOST_CHARACTERS = 8000;
/** MySQL refuses groups that are nested about a hundred deep. */
const MOST_LEVELS = 30;

/** Regular expressions, for MySQL and MariaDB, of which one matches if one of these names stands between two commas. */
export function entryPatterns(names: readonly string[]): string[] {
  const batches: string[][] = [];
  let room = 0;
  for (const name of [...new Set(names)].sort()) {
    room -= name.length + 4;
    if (room < 0) {
      batches.push([]);
      room = MOST_CHARACTERS;
    }
    batches.at(-1)!.push(name);
  }
  // No space is given back once it is taken, and an empty entry is passed at once, so junk costs few steps.
  return batches.map((batch) => String.raw`,\x20*+(?!,)${anyOf(batch)}\x20*+,`);
}

/** Names that start alike share their start. Trying each in turn takes MySQL seconds, or past its limit of steps. */
function anyOf(names: readonly string[], level = 0): string {
  if (names.length === 1) return escape(names[0]!);
  if (level === MOST_LEVELS) return `(?:${names.map(escape).join('|')})`;
  const rests = new Map<string, string[]>();
  for (const name of names) {
    const first = name.slice(0, 1);
    if (!rests.has(first)) rests.set(first, []);
    rests.get(first)!.push(name.slice(1));
  }
  const branches = [...rests].map(
    ([first, rest]) => escape(first) + anyOf(rest, level + Number(rests.size > 1)),
  );
  return branches.length === 1 ? branches[0]! : `(?:${branches.join('|')})`;
}

/** A bare space would mean nothing under MariaDB's `default_regex_flags = EXTENDED`. */
function escape(text: string): string {
  return text.replaceAll('.', String.raw`\.`).replaceAll(' ', String.raw`\x20`);
}
