import type { Diagnostic } from '../errors.js';
import { printable } from './printable.js';

/** How much of a long line is shown on each side of the column. */
const CONTEXT = 80;

/** Colours one part of a diagnostic. */
export type Paint = (part: Diagnostic['severity'] | 'place' | 'gutter', text: string) => string;

/** `file:line:column: severity: message`, with the source line and a mark under it. */
export function formatDiagnostic(
  { file, line, column, severity, message }: Diagnostic,
  sourceLine: string | undefined,
  paint: Paint = (_, text) => text,
): string {
  const place = paint('place', `${printable(file)}:${line}:${column}:`);
  const heading = `${place} ${paint(severity, `${severity}:`)} ${message}`;
  if (!sourceLine) return heading;
  const [at, shown] = [column - 1, (text: string) => printable(text.replaceAll('\t', '→'))];
  const before = (at > CONTEXT ? '…' : '') + shown(sourceLine.slice(Math.max(0, at - CONTEXT), at));
  const after =
    shown(sourceLine.slice(at, at + CONTEXT)) + (sourceLine.length > at + CONTEXT ? '…' : '');
  const mark = '^'.padEnd(/^[^\s,:\]}]*/.exec(after)![0].length, '~');
  const gutter = (label: string): string => paint('gutter', `${label.padStart(7)} |`);
  return [
    heading,
    `${gutter(String(line))} ${before}${after}`,
    `${gutter('')} ${' '.repeat([...before].length)}${paint(severity, mark)}`,
  ].join('\n');
}
