/** Where a policy came from: turns the offsets of its tree into places that a person can find. */
export interface Source {
  readonly file: string;
  position(offset: number): { line: number; column: number };
  /** The place in words, for a message that points to a second one. */
  place(offset: number): string;
  /** What a message needs in front of it, where a line and a column say nothing. */
  prefix(offset: number): string;
  line(number: number): string | undefined;
}

/** The source of a policy that is text, with `\n` for every line break. */
export function textSource(file: string, text: string): Source {
  let starts: number[] | undefined;
  const lineStarts = (): number[] => {
    if (starts) return starts;
    starts = [0];
    for (let at = 0; (at = text.indexOf('\n', at) + 1);) starts.push(at);
    return starts;
  };
  const position: Source['position'] = (offset) => {
    const starts = lineStarts();
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - starts[low]! + 1 };
  };
  return {
    file,
    position,
    place(offset) {
      const { line, column } = position(offset);
      return `line ${line}, column ${column}`;
    },
    prefix: () => '',
    line(number) {
      const starts = lineStarts();
      return text.slice(starts[number - 1], (starts[number] ?? Infinity) - 1);
    },
  };
}
