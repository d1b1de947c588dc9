import { codePoint } from './printable.js';

/** What word processors and web pages put in the place of YAML's own characters. */
const LOOK_ALIKES: readonly (readonly [pattern: RegExp, name: string, fix: string])[] = [
  [/[\u00a0\u2007\u202f]/u, 'a no-break space', 'Type an ordinary space instead, or none.'],
  [/(?! )\p{Zs}/u, 'an unusual space', 'Type an ordinary space instead, or none.'],
  [/\p{Cf}/u, 'an invisible character', 'Delete it.'],
  [/[\u2018-\u201f]/u, 'a curly quote', 'Use straight quotes, or none.'],
  [
    /[\u2010-\u2015\u2022\u2212]/u,
    'a typographic dash or bullet',
    'Type "-" instead, or "- " to start a list item.',
  ],
  [/[\uff01-\uff5e]/u, 'a full-width character', 'Type the ASCII one instead.'],
];

/** Sentences, after a space, that name a look-alike character in `text`; or `''` if it has none. */
export function lookAlikeHint(text: string): string {
  for (const [pattern, name, fix] of LOOK_ALIKES) {
    const found = pattern.exec(text);
    if (found) return ` There is ${name} (${codePoint(found[0])}) here. ${fix}`;
  }
  return '';
}
