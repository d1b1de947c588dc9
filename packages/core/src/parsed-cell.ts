import { splitCell } from './cell.js';

/** A stored cell, read. Clients share it, so a role change takes another and never alters this one. */
export interface ParsedCell {
  // What the names mean in the model that was asked last; `Lookup` alone reads and writes these.
  // They are numbers, so that a cell in the cache keeps no model alive, and they come first, so that
  // a check finds them in one line of the CPU's cache.
  lookup: number;
  row1: number;
  row2: number;
  row3: number;
  /** Every row, if there are more than three. */
  rows: readonly number[] | false;

  readonly text: string;
  /** The stored form. */
  readonly tidy: string;
  /** Its names. A client freezes the list before it hands it out. */
  readonly roles: readonly string[];
}

/** A cell has two places here: by a sample of its characters and, if that one is taken, by all of them. */
const cache = Array<ParsedCell | undefined>(0x10000);
/** The characters in the cache, each cell counting for 64 more, and each miss for one. At two million it is emptied. */
let size = 0;

/** Reads a cell. A table has few different ones, so nearly all come from the cache. */
export const parseCell = (text: string): ParsedCell => find(text, (text.length >> 3) + 1);

const find = (text: string, step: number): ParsedCell => {
  // A `Map` hashes all of a string that is fresh from a driver, which takes longer than the rest of
  // a check. Eight characters find most cells, and comparing the whole text keeps that safe.
  let slot = text.length;
  for (let at = slot - 1; at >= 0; at -= step)
    slot = Math.imul(slot ^ text.charCodeAt(at), 0x01000193) & 0xffff;
  const cell = cache[slot];
  return cell && cell.text === text ? cell : miss(text, slot, step);
};

const miss = (text: string, slot: number, step: number): ParsedCell => {
  if (step > 1 && cache[slot]) return find(text, 1);
  // Keeping a cell costs several times as much as reading it, so the fuller the cache, the more
  // misses it lets pass. A cell that keeps coming gets in; most that come once do not.
  if (size++ % ((size >> 15) + 1)) return read(text);
  // A copy, since `text` may be a slice that keeps a whole response or file alive.
  const cell = (cache[slot] = read(JSON.parse(JSON.stringify(text)) as string));
  if ((size += text.length + 64) > 2e6) {
    cache.fill(undefined);
    size = 0;
  }
  return cell;
};

/** Nearly every cell is a few names in the stored form, which need only be cut apart. Any other goes to `splitCell`. */
const read = (text: string): ParsedCell => {
  let roles: string[] = [];
  let tidy = text;
  for (let at = 0, end; at <= text.length; at = end + 1) {
    end = text.indexOf(',', at);
    if (end < 0) end = text.length;
    const name = text.slice(at, end);
    if (!name || name.includes(' ') || roles.includes(name) || roles.push(name) > 8) {
      tidy = (roles = splitCell(text)).join();
      break;
    }
  }
  return { lookup: 0, row1: 0, row2: 0, row3: 0, rows: false, text, tidy, roles };
};
