import { Assignments, printable, unpack, type ModelData } from '@respo/core/internal';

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

  const granted = marksOf(data.grants, data.ownGrants);
  for (const [index, name] of data.permissions.entries()) {
    yield line([cell(name), cell(descriptions.get(name) ?? ''), ...granted(index)]);
  }

  const assignments = Assignments.of(data);
  if (!assignments) return;
  const assigned = marksOf(
    data.assigns!,
    data.roles.map((_, role) => assignments.added(role)),
  );
  // Further rows of the same shape. No permission has a space, so none can be taken for one of these.
  for (const [index, name] of data.roles.entries()) {
    yield line([cell(`assigns ${name}`), cell('Give and take away this role'), ...assigned(index)]);
  }
}

/** The cells of a row, from each role's whole set and the part of it that is its own. */
function marksOf(whole: readonly string[], part: readonly string[]): (index: number) => string[] {
  const [all, own] = [whole.map(bitsOf), part.map(bitsOf)];
  return (index) => {
    const has = (bits: Uint8Array): unknown => (bits[index >> 3] ?? 0) & (1 << (index & 7));
    return all.map((bits, role) => (has(own[role]!) ? 'direct' : has(bits) ? 'indirect' : ''));
  };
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
