import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** The fenced blocks of a page, whose path is relative to the repository's root. */
export function codeBlocks(path) {
  const page = readFileSync(resolve(__dirname, '../..', path), 'utf8');
  return [...page.matchAll(/^( *)```(\w*)(.*)\n([^]*?)^\1```$/gm)].map((match) => ({
    language: match[2],
    title: /title="([^"]+)"/.exec(match[3])?.[1],
    code: match[4].replace(new RegExp(`^${match[1]}`, 'gm'), ''),
    line: page.slice(0, match.index).split('\n').length,
  }));
}

/** Whether a block quotes a file of an example application. */
export const isQuotation = ({ title }) => title?.startsWith('examples/');
