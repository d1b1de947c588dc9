import { lookAlikeHint } from './look-alikes.js';
import { printable } from './printable.js';
import type { Report } from './report.js';

/** A complaint of the `yaml` package. */
export interface YamlFault {
  readonly code: string;
  readonly message: string;
  readonly offset: number;
}

const INDENT = 'Check the indentation: the keys of one item start in the same column.';
const ADVICE: Readonly<Record<string, string>> = {
  BAD_INDENT: 'Check the indentation, and that each "[" or "{" above is closed.',
  BLOCK_AS_IMPLICIT_KEY: `Put quotes around text that holds ": ". ${INDENT}`,
  MULTILINE_IMPLICIT_KEY: `A key needs ": " after it. ${INDENT}`,
  BAD_ALIAS: 'There is no wildcard for everything: name each collection, as in "user.*".',
  TAB_AS_INDENT: 'Indent with spaces instead of tabs.',
};

/** Refuses text that is not YAML. What follows a syntax error cannot be trusted, so one is told. */
export function refuseSyntax(fault: YamlFault, text: string, report: Report): never {
  // The parser stumbles some way after the true cause, where that is one of these.
  const marker = /^<{7}( |$)/m.exec(text);
  if (marker) {
    const message = 'This is the marker of an unresolved merge conflict. Resolve it.';
    report.refuse('syntax', { offset: marker.index }, message);
  }
  const { line } = report.source.position(fault.offset);
  for (const found of text.matchAll(/^[ -]*(\w+: ?)?([^\n -~])/gm)) {
    const offset = found.index + found[0].length - 1;
    const distance = report.source.position(offset).line - line;
    if (distance > 1) break;
    if (distance < -1) continue;
    const isTab = found[2] === '\t' && !found[1];
    const hint = isTab ? ` There is a tab here. ${ADVICE.TAB_AS_INDENT}` : lookAlikeHint(found[2]!);
    if (hint) report.refuse('syntax', { offset }, `This is not valid YAML.${hint}`);
  }
  const advice = ADVICE[fault.code];
  const message = `This is not valid YAML: ${printable(fault.message.slice(0, 200))}.`;
  return report.refuse('syntax', fault, advice ? `${message} ${advice}` : message);
}
