import { lookAlikeHint } from '../look-alikes.js';
import { printable } from '../printable.js';
import type { Report } from '../report.js';

/** A complaint of the `yaml` package. */
export interface YamlFault {
  readonly code: string;
  readonly message: string;
  readonly offset: number;
}

const INDENT = 'Check the indentation, and the "- " before each item, here and in the line above.';
const TABS = 'Indent with spaces instead of tabs.';
const ADVICE: Readonly<Record<string, string>> = {
  UNCLOSED: 'Close the quote or the bracket, and indent any further lines of it.',
  BAD_INDENT: INDENT,
  BLOCK_AS_IMPLICIT_KEY:
    'Put quotes around text that holds ": ", or correct the indentation of the next line.',
  MULTILINE_IMPLICIT_KEY: `A key needs a colon and a space after it. ${INDENT}`,
  BAD_ALIAS: `For every permission or role, put the star in quotes: '*'.`,
  BAD_DQ_ESCAPE: 'Double the backslash, or use single quotes.',
  BAD_SCALAR_START: 'Put the text in quotes.',
  TAB_AS_INDENT: TABS,
};

const STRAY_LINES: readonly (readonly [RegExp, string])[] = [
  [/^<{7}( |$)/m, 'This is the marker of an unresolved merge conflict. Resolve it.'],
  [/^```/m, 'This is the fence of a Markdown block. Remove both fences.'],
  [/^\/[/*]/m, 'A comment in a policy starts with "#".'],
];

/** Refuses text that is not YAML. What follows a syntax error cannot be trusted, so one is told. */
export function refuseSyntax(fault: YamlFault, text: string, report: Report): never {
  // The parser stumbles some way after the true cause, where that is one of these.
  for (const [pattern, message] of STRAY_LINES) {
    const found = pattern.exec(text);
    if (found) report.refuse('syntax', { offset: found.index }, message);
  }
  const { line } = report.source.position(fault.offset);
  for (const found of text.matchAll(/^[ -]*(\w+: ?)?([^\n -~])/gm)) {
    const offset = found.index + found[0].length - 1;
    const distance = report.source.position(offset).line - line;
    if (distance > 1) break;
    if (distance < -1) continue;
    const isTab = found[2] === '\t' && !found[1];
    const hint = isTab ? ` There is a tab here. ${TABS}` : lookAlikeHint(found[2]!);
    if (hint) report.refuse('syntax', { offset }, `This is not valid YAML.${hint}`);
  }
  const advice = fault.message.startsWith('A block sequence')
    ? INDENT
    : (ADVICE[fault.code] ??
      'Look for a missing comma, colon, dash or quote, and check the indentation.');
  const message = `This is not valid YAML: ${printable(fault.message.slice(0, 200))}. ${advice}`;
  const indent = /^ */.exec(text.slice(fault.offset, fault.offset + 200))![0].length;
  return report.refuse('syntax', { offset: fault.offset + indent }, message);
}
