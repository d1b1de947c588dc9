import { Lexer, Parser, type CST } from 'yaml';
import { resolveAliases } from './aliases.js';
import { TreeComposer } from './compose.js';
import { LIMITS, TOO_DEEP, TOO_LONG } from '../limits.js';
import { LEXEMES_PER_DRAIN, ListDrain } from './list-drain.js';
import { codePoint } from '../printable.js';
import { START, type Report } from '../report.js';
import { survey } from './survey.js';
import { refuseSyntax } from './syntax-error.js';
import { isNothing, type Node } from '../tree.js';

/** One of these with text after it, which YAML 1.1, and so Python, reads as a new line. */
const LINE_SEPARATOR = /[\u0085\u2028\u2029](?=.)/s;

/** Reads the one YAML document in `text`. */
export function parseYaml(text: string, report: Report): Node {
  const composer = new TreeComposer(report);
  const parser = new Parser();
  let root: Node | undefined;

  const take = (token: CST.Token): void => {
    if (token.type === 'error') composer.complain({ ...token, code: 'UNEXPECTED_TOKEN' });
    const node = token.type === 'document' ? composer.compose(token) : undefined;
    if (composer.fault) refuseSyntax(composer.fault, text, report);
    if (!node || isNothing(node)) return;
    if (root) {
      const message =
        'A second YAML document starts here, and a policy is one document. Remove the "---" or "..." between them.';
      report.refuse('syntax', token, message);
    }
    root = node;
  };

  const lists = new ListDrain(parser, composer, report);
  let lexemes = 0;
  let surveyFrom: number = LIMITS.unsurveyed;
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme.length > LIMITS.text && !lexeme.startsWith('#')) {
      report.refuse('limit', parser, TOO_LONG);
    }
    const separator = lexeme[0] === '#' ? LINE_SEPARATOR.exec(lexeme) : null;
    if (separator) {
      const message = `Some editors end a line at ${codePoint(separator[0])}, but in YAML the comment goes on. Type an ordinary line break, or delete it.`;
      report.error('syntax', { offset: parser.offset + separator.index }, message);
    }
    for (const token of parser.next(lexeme)) take(token);
    if (parser.stack.length > LIMITS.depth) report.refuse('limit', parser.stack.at(-1)!, TOO_DEEP);
    // A text that will soon be read to its end is not worth a survey.
    if (++lexemes >= surveyFrom && (lexemes * text.length) / parser.offset > 3 * surveyFrom) {
      survey(text, report);
      surveyFrom = Infinity;
    }
    if (lexemes % LEXEMES_PER_DRAIN === 0) {
      lists.drain();
      if (composer.fault) refuseSyntax(composer.fault, text, report);
      report.onProgress?.('reading', parser.offset / text.length);
    }
  }
  for (const token of parser.end()) take(token);
  if (!root) {
    report.refuse('empty', START, 'The policy is empty. It needs "permissions" and "roles".');
  }
  return resolveAliases(root, report);
}
