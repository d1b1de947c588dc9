import { splitCell } from './cell.js';

/** A stored cell, read. Clients share it, so a role change takes another and never alters this one. */
export interface ParsedCell {
  readonly text: string;
  /** The stored form. */
  readonly tidy: string;

  // What the names mean in the model that was asked last; `Lookup` alone reads and writes these.
  // They are numbers, so that a cell in the cache keeps no model alive.
  lookup: number;
  row1: number;
  row2: number;
  row3: number;
  rows: readonly number[] | false;
}

/** The cache is emptied when it outgrows this many characters, each cell counting for 64 more. */
const CAPACITY = 1 << 22;
const SLOTS = 1 << 14;

const byText = new Map<string, ParsedCell>();
const bySample = Array<ParsedCell | undefined>(SLOTS);
let size = 0;

/** Reads a cell. A table has few different ones, so nearly all come from the cache. */
export function parseCell(text: string): ParsedCell {
  // A `Map` hashes all of a string that is fresh from a driver, which takes longer than the rest of
  // a check. Eight characters find most cells, and comparing the whole text keeps that safe.
  let slot = text.length;
  for (let at = slot - 1, step = (slot >> 3) + 1; at >= 0; at -= step) {
    slot = (slot * 31 + text.charCodeAt(at)) & (SLOTS - 1);
  }
  const guess = bySample[slot];
  return guess?.text === text ? guess : find(text, slot);
}

function find(text: string, slot: number): ParsedCell {
  let cell = byText.get(text);
  if (!cell) {
    // A copy, since `text` may be a slice that keeps a whole response or file alive.
    text = JSON.parse(JSON.stringify(text)) as string;
    const tidy = splitCell(text).join();
    // Nearly every cell is tidy, and then one copy of its text is enough.
    cell = {
      text,
      tidy: tidy === text ? text : tidy,
      lookup: 0,
      row1: 0,
      row2: 0,
      row3: 0,
      rows: false,
    };
    byText.set(text, cell);
    size += text.length + 64;
  }
  bySample[slot] = cell;
  if (size > CAPACITY) {
    byText.clear();
    bySample.fill(undefined);
    size = 0;
  }
  return cell;
}
