import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PACKAGES, ROOT } from '../support/checkout';

export { PACKAGES, ROOT };

export const read = (path) => readFileSync(resolve(ROOT, path), 'utf8');

/** Every page of the manual, relative to the repository's root. */
export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
  ...PACKAGES.map((name) => `packages/${name}/README.md`),
].filter((path) => path.endsWith('.md') && existsSync(join(ROOT, path)));

/** A page without its fenced blocks. */
export const prose = (path) => read(path).replace(/^( *)```.*\n[^]*?^\1```$/gm, '');
