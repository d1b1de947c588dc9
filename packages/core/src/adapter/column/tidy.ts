import { parseCell } from '../../parsed-cell.js';

const COMMA = 44;
/** A cell of this length or more goes to the cache, which need not read all of it. */
const LONG = 40;

/**
 * The stored form of a cell that was loaded. Many rows are loaded and never asked, and with thousands of
 * different cells, each visit to the cache waits for main memory.
 */
export function tidyOf(cell: string): string {
  return isPlainlyTidy(cell) ? cell : parseCell(cell).tidy;
}

/** Whether a quick look shows a cell to be in the stored form: no space, empty entry or repeat. `false` proves nothing. */
function isPlainlyTidy(cell: string): boolean {
  if (cell.length >= LONG) return false;
  // Each name marks two bits by its hash, so a repeat marks none that is new. Nor does an empty one.
  for (let at = 0, hash = 0, marks = 1; at <= cell.length; at++) {
    const code = at < cell.length ? cell.charCodeAt(at) : COMMA;
    if (code < COMMA) return false;
    if (code > COMMA) hash = Math.imul(hash ^ code, 0x01000193);
    else {
      const before = marks;
      marks |= (1 << hash) | (1 << (hash >> 24));
      if (marks === before) return false;
      hash = 0;
    }
  }
  return true;
}
