import { LIMITS, TOO_LARGE } from '../limits.js';
import { codePoint } from '../printable.js';
import { Report, START } from '../report.js';
import { textSource } from '../source.js';

/** A policy's text as the compiler reads it, and a report that knows its lines. */
export function decodePolicy(
  input: string | Uint8Array,
  file: string,
): { text: string; report: Report } {
  const unread: Report = new Report(textSource(file, ''));
  if (isTooLarge(input)) unread.refuse('limit', START, TOO_LARGE);
  // Western text seldom has four such characters in a row, and text in another code page mostly has.
  let garbled: string | undefined;
  const onLegacyLine = (line: string): void => {
    garbled ??= /[^\0-~]{4}/.exec(line)?.[0];
  };
  const text = (typeof input === 'string' ? input : decode(input, unread, onLegacyLine))
    .replace(/^\ufeff+/, '')
    // To YAML a lone CR ends a line, but `yaml` would let a comment run on past it.
    .replace(/\r\n?/g, '\n');
  const report = new Report(textSource(file, text));
  const control = /[^\t\n -\uffff]/.exec(text);
  if (control) {
    report.refuse(
      'encoding',
      { offset: control.index },
      `YAML does not allow the control character ${codePoint(control[0])}. Delete it, or if this is not plain text, save it as UTF-8 text.`,
    );
  }
  if (garbled) {
    const message =
      'This is not UTF-8, and read as Windows-1252 it looks garbled. Save the file as UTF-8.';
    report.warn('encoding', { offset: text.indexOf(garbled) }, message);
  }
  return { text, report };
}

function isTooLarge(input: string | Uint8Array): boolean {
  if (input.length > LIMITS.bytes) return true;
  // A UTF-16 unit takes at most three bytes of UTF-8.
  if (typeof input !== 'string' || input.length * 3 <= LIMITS.bytes) return false;
  return new TextEncoder().encode(input).length > LIMITS.bytes;
}

function decode(bytes: Uint8Array, report: Report, onLegacyLine: (line: string) => void): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-32') {
    report.refuse('encoding', START, 'The file is UTF-32, or is not text. Save it as UTF-8.');
  }
  const text = tryDecode(bytes, encoding);
  if (text !== undefined) return text;
  if (encoding !== 'utf-8') {
    report.refuse('encoding', START, 'The file starts as UTF-16, but is damaged or cut short.');
  }
  // Editors may have mixed the two encodings, so each line is judged alone.
  // Node 20 takes Windows-1252 for Latin-1 except in a stream.
  const legacy = new TextDecoder('windows-1252').decode(bytes, { stream: true });
  return legacy.replace(/.+/g, (line, at: number) => {
    if (!/[^\0-~]/.test(line)) return line;
    const utf8 = tryDecode(bytes.subarray(at, at + line.length), 'utf-8');
    if (utf8 === undefined) onLegacyLine(line);
    return utf8 ?? line;
  });
}

/** As YAML tells them apart: by a byte-order mark, or by the zeros of a first ASCII character. */
function encodingOf([a, b, c, d]: Uint8Array): string {
  if ((a === 0 && b === 0) || (c === 0 && d === 0 && (b === 0 || b === 0xfe))) return 'utf-32';
  if (a === 0 || (a === 0xfe && b === 0xff)) return 'utf-16be';
  return b === 0 || (a === 0xff && b === 0xfe) ? 'utf-16le' : 'utf-8';
}

function tryDecode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
