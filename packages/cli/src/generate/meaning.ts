// A formatter, or another release of respo, may lay out a generated file in another way.
// So `respo check` compares what the files say, not their bytes.
import { decodePolicy, isText, parseYaml, type Node } from '@respo/core/internal';

/** A comment, a string, a word, or any other single character. */
const TOKEN =
  /\/\/.*|\/\*[^]*?\*\/|"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'|[\w$]+|\S/g;

/** For each language, a text without all that a formatter may change. It may throw for a broken one. */
const READERS = {
  json: (text) => JSON.parse(text.trimStart()) as unknown,
  yaml: (text) => {
    const { text: source, report } = decodePolicy(text, '');
    return plain(parseYaml(source, report));
  },
  script: tokensOf,
} satisfies Record<string, (text: string) => unknown>;

export type Language = keyof typeof READERS;

/** Whether the text that a file has differs from the generated one in layout and comments at most. */
export function meansTheSame(language: Language, present: string, generated: string): boolean {
  const meaning = (text: string): string => JSON.stringify(READERS[language](text));
  try {
    return present === generated || meaning(present) === meaning(generated);
  } catch {
    return false;
  }
}

function plain(node: Node): unknown {
  if (isText(node)) return node.text;
  if (node.kind === 'list') return node.items.map(plain);
  return node.kind === 'mapping'
    ? { entries: node.entries.map((entry) => entry.map(plain)) }
    : null;
}

/** The tokens of code such as we generate. Other code has a token that ours lacks, however it is split. */
function tokensOf(code: string): string[] {
  const tokens = (code.match(TOKEN) ?? []).filter((token) => !/^(;|\/[/*])/.test(token));
  return tokens.flatMap((token, index) => {
    const [previous = '', next = ''] = [tokens[index - 1], tokens[index + 1]];
    if (token === ',' && /^[\])}>]/.test(next)) return [];
    if (/^[|&]/.test(token) && /^[=:]/.test(previous)) return [];
    if (/^["']./.test(token)) return `"${valueOf(token)}`;
    // A key is the same with quotes and without.
    return next === ':' && /^\w/.test(token) ? `"${token}` : token;
  });
}

function valueOf(string: string): string {
  const json = string
    .slice(1, -1)
    .replace(/\\.|"/g, (part) => (part === "\\'" ? "'" : part === '"' ? '\\"' : part));
  return JSON.parse(`"${json}"`) as string;
}
