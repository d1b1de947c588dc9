import { printable, unpack, type ModelData } from '@respo/core/internal';

/** What a spreadsheet would take for a formula, a number, a date or a truth value. */
const NOT_TEXT =
  /^[^\p{L}_]|^(true|false)$|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d/iu;

/** The table of permissions by role, a line at a time, since it may have a thousand million cells. */
export function* csv(data: ModelData): Generator<string> {
  const descriptions = new Map(data.descriptions);
  const line = (cells: readonly string[]): string => `${cells.join(',')}\r`;
  // Without the mark, Excel reads UTF-8 as a local code page.
  const mark = data.permissions.some((name) => /[^\0-~]/.test(cell(descriptions.get(name) ?? '')));
  yield (mark ? '\ufeff' : '') + line(['Permission', 'Description', ...data.roles.map(cell)]);

  const [grants, own] = [data.grants, data.ownGrants].map((sets) => sets.map(bitsOf));
  for (const [index, name] of data.permissions.entries()) {
    const has = (bits: Uint8Array): unknown => (bits[index >> 3] ?? 0) & (1 << (index & 7));
    const marks = grants!.map((bits, role) =>
      has(own![role]!) ? 'direct' : has(bits) ? 'indirect' : '',
    );
    yield line([cell(name), cell(descriptions.get(name) ?? ''), ...marks]);
  }
}

function bitsOf(set: string): Uint8Array {
  const indexes = unpack(set);
  const bits = new Uint8Array(((indexes.at(-1) ?? 0) >> 3) + 1);
  for (const index of indexes) bits[index >> 3]! |= 1 << (index & 7);
  return bits;
}

/** An apostrophe keeps a cell text. Where `;` separates cells, one can also start inside our quotes. */
function cell(text: string): string {
  const line = printable(text.replace(/\s+/g, ' ')).replace(/;(?=[ "]*[=+@-])/g, ";'");
  const safe = NOT_TEXT.test(line) ? `'${line}` : line;
  return /[",; ]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
