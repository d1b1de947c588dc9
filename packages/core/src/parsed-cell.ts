// A table has few different cells, so each is parsed once and kept in a `Map`. A `Map` hashes all of a
// string that is fresh from a driver, which takes longer than the rest of a check. So an array stands in
// front of it, where a sample of eight characters finds most cells.
import { splitCell } from './cell.js';

/** A stored cell, read. Clients share it, so a role change takes another and never alters this one. */
export interface ParsedCell {
  // What the names mean in the policy that was asked last. `RoleBits` alone uses these, and explains them.
  policy: number;
  row1: number;
  row2: number;
  row3: number;
  /** Every row, if there are more than three. */
  rows: readonly number[] | undefined;

  readonly text: string;
  /** The stored form. */
  readonly tidy: string;
  /** Its names. A client freezes the list before it hands it out. */
  readonly roles: readonly string[];
}

const SLOTS = 0x10000;
/** The cache starts again when it has this many characters, with each cell counting for 64 more. */
const MOST_CHARACTERS = 2_000_000;

const bySample = Array<ParsedCell | undefined>(SLOTS);
const byText = new Map<string, ParsedCell>();
let characters = 0;

/** Reads a cell. */
export function parseCell(text: string): ParsedCell {
  const slot = slotOf(text);
  const cell = bySample[slot];
  if (cell !== undefined && cell.text === text) return cell;
  return byText.get(text) ?? parseAndKeep(text, slot);
}

function slotOf(text: string): number {
  const step = (text.length >> 3) + 1;
  let hash = text.length;
  for (let at = text.length - 1; at >= 0; at -= step) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  }
  return hash & (SLOTS - 1);
}

function parseAndKeep(given: string, slot: number): ParsedCell {
  // A copy, since the text may be a slice that keeps a whole response or file alive.
  const text = JSON.parse(JSON.stringify(given)) as string;
  const roles = splitCell(text);
  const tidy = roles.join();
  const cell = { policy: 0, row1: 0, row2: 0, row3: 0, rows: undefined, text, tidy, roles };
  bySample[slot] ??= cell;
  byText.set(text, cell);
  characters += text.length + 64;
  if (characters > MOST_CHARACTERS) {
    bySample.fill(undefined);
    byText.clear();
    characters = 0;
  }
  return cell;
}
