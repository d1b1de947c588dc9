import { Lexer } from 'yaml';
import { LIMITS, TOO_DEEP, TOO_EXPANDED, TOO_LONG, tooMany } from '../limits.js';
import { START, type Report } from '../report.js';
import { skim } from './skim.js';

/**
 * Refuses a long text that is past a limit, without the minute that `yaml` may need to come upon the
 * fault. It only ever refuses, and counts no more than is there: what a policy means is left to `yaml`.
 */
export function survey(text: string, report: Report): void {
  const refuse = (message: string): never => report.refuse('limit', START, message);
  const { documents = [], outsideLists = '' } = skim(text, report) ?? {};

  for (const section of ['roles', 'permissions'] as const) {
    const list = (documents[0] as Partial<Record<string, unknown>> | undefined)?.[section];
    if (Array.isArray(list) && list.length > LIMITS[section]) refuse(tooMany(section));
  }

  const lexemes = new Lexer().lex(outsideLists);
  for (let count = 1; !lexemes.next().done; count++)
    if (count > LIMITS.tokens) refuse(tooMany('tokens'));

  // Counted as `TreeComposer` and `resolveAliases` do. A collection that is met again is an alias.
  const sizes = new Map<object, number>();
  let [values, size] = [0, 0];
  const visit = (value: unknown, depth: number): void => {
    if (++values > LIMITS.values) refuse(tooMany('values'));
    if (typeof value !== 'object' || value === null) {
      const length = typeof value === 'string' ? value.length : 0;
      if (length > LIMITS.text) refuse(TOO_LONG);
      size += length + 1;
      // An alias of a text cannot be told from the text, but the file itself holds only so much.
      if (size > LIMITS.bytes + text.length) refuse(TOO_EXPANDED);
    } else if (sizes.has(value)) {
      size += sizes.get(value)!;
      if (size > LIMITS.bytes) refuse(TOO_EXPANDED);
    } else {
      if (depth > LIMITS.depth) refuse(TOO_DEEP);
      const before = size++;
      values += 3;
      sizes.set(value, 0);
      const parts = Array.isArray(value) ? [value] : [Object.keys(value), Object.values(value)];
      for (const part of parts) for (const each of part) visit(each, depth + 1);
      sizes.set(value, size - before);
    }
  };
  for (const document of documents) visit(document, 2);
}
