/** Where a policy came from: turns the offsets of its tree into places that a person can find. */
export interface Source {
  readonly file: string;
  position(offset: number): { line: number; column: number };
  /** The place in words, for a message that points to a second one. */
  place(offset: number): string;
  /** What a message needs in front of it, where a line and a column say nothing. */
  prefix(offset: number): string;
  /** The text of a line that `position` has given. */
  line(number: number): string | undefined;
}

/** The source of a policy that is text, with `\n` for every line break. */
export function textSource(file: string, text: string): Source {
  const starts = [0];
  /** Finds the starts of lines up to an offset and no further: a refused file may have millions. */
  const scanTo = (offset: number): void => {
    while (starts.at(-1)! < offset) {
      const end = text.indexOf('\n', starts.at(-1));
      if (end < 0) return;
      starts.push(end + 1);
    }
  };
  const position: Source['position'] = (offset) => {
    scanTo(offset);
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
      const start = starts[number - 1]!;
      const end = text.indexOf('\n', start);
      return text.slice(start, end < 0 ? undefined : end);
    },
  };
}
