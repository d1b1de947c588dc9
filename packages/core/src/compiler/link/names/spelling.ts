import { MAX_NAME_LENGTH, PERMISSION_NAME, ROLE_NAME } from '../../../names.js';
import { lookAlikeHint } from '../../look-alikes.js';
import { codePoint, quote } from '../../printable.js';

export type NameKind = 'role' | 'permission';

const RULES = {
  role: {
    pattern: ROLE_NAME,
    foreign: /[^\w.:/ -]/u,
    rule: 'Use parts of A-Z, a-z, 0-9, _ and -, joined by ".", ":", "/" or a space.',
  },
  permission: {
    pattern: PERMISSION_NAME,
    foreign: /[^\w.:/-]/u,
    rule: 'Use parts of A-Z, a-z, 0-9, _ and -, joined by ".", ":" or "/".',
  },
};

/** Whether a name is within the grammar. */
export function isWellFormed(kind: NameKind, name: string): boolean {
  return name.length <= MAX_NAME_LENGTH && RULES[kind].pattern.test(name);
}

/** Whether a name is `*`, or the start of a permission with `*` after its last `.`, `:` or `/`. */
export function isWildcard(name: string): boolean {
  return name === '*' || (/[.:/]\*$/.test(name) && isWellFormed('permission', name.slice(0, -2)));
}

/** Sentences that say which character keeps a name outside the grammar. */
export function faultOf(kind: NameKind, name: string): string {
  if (name === '') return `Expected the name of a ${kind}; found nothing.`;
  return `${quote(name)} is not a valid ${kind} name.${lookAlikeHint(name) || ` ${causeOf(kind, name)}`}`;
}

function causeOf(kind: NameKind, name: string): string {
  const foreign = RULES[kind].foreign.exec(name);
  if (foreign) return `It cannot hold ${shown(foreign[0])}.`;
  if (/^\W/.test(name)) return `It cannot start with ${shown(name[0]!)}.`;
  if (/[^\w-]$/.test(name)) return `It cannot end with ${shown(name.at(-1)!)}.`;
  const pair = /[^\w-]{2}/.exec(name)?.[0];
  return pair
    ? `It cannot have ${shown(pair[1]!)} right after ${shown(pair[0]!)}.`
    : `It has ${name.length} characters, and the limit is ${MAX_NAME_LENGTH}.`;
}

/** Outside ASCII a character may be invisible, or look just like one that is allowed. */
function shown(character: string): string {
  if (character === ' ') return 'a space (U+0020)';
  if (/[!-~]/.test(character)) return quote(character);
  const point = codePoint(character);
  return /[\p{C}\p{Z}\p{M}\p{DI}]/u.test(character) ? point : `${quote(character)} (${point})`;
}

/** The cure, after a space, if a name is what a slip in the YAML makes of several; or else `''`. */
export function slipAdvice(name: string, isName: (word: string) => boolean): string {
  if (name.includes(' - ')) return ' Start every item of a list in the same column.';
  const words = name.split(/[\s,]+/, MAX_NAME_LENGTH);
  if (words.length < 2 || !words.every(isName)) return '';
  return name.includes(',')
    ? ' Put a list in brackets, as in [a, b].'
    : ' Put a comma between two names.';
}

/** A sentence, after a space, with the valid name that is nearest to a bad one, or else the rule. */
export function spellingAdvice(kind: NameKind, name: string): string {
  if (name === '') return ' Write a name, or remove the item.';
  // Without its star, a wildcard would be an ordinary name that stands for nothing else.
  if (name.includes('*')) {
    return kind === 'role'
      ? ' Write each role by name. The only wildcard for roles is "*" alone, under "assigns", "can_assign" or "cannot_assign".'
      : ' A wildcard is "*", or ends in ".*", ":*" or "/*", and stands only in a list that grants or tests permissions.';
  }
  if (name.length > 2 * MAX_NAME_LENGTH) return ` Shorten it to ${MAX_NAME_LENGTH} characters.`;
  const spelling = name
    .normalize('NFKD')
    .replace(/[\p{M}\p{Cf}\p{DI}'"\u2018-\u201f]/gu, '')
    .replace(/[\p{Pd}\u2212]/gu, '-')
    .replace(/^\W+|[^\w-]+$/g, '')
    .replace(/[^\w-]+/g, (gap) => {
      const join = /[.:/]/.exec(gap)?.[0];
      return join ?? (kind === 'role' && /\s/.test(gap) ? ' ' : '_');
    })
    .slice(0, MAX_NAME_LENGTH)
    .replace(/[^\w-]$/, '');
  return ` ${spelling ? `The nearest valid spelling is "${spelling}".` : RULES[kind].rule}`;
}
