import { expect } from 'chai';
import { codeBlocks } from '../support/markdown';
import { PACKAGES, PAGES, read } from './pages';

describe('docs/architecture.md', () => {
  it('draws the dependencies that the packages have', () => {
    const { code } = codeBlocks('docs/architecture.md').find(
      ({ language }) => language === 'mermaid',
    );
    const arrows = PACKAGES.flatMap((name) =>
      Object.keys(JSON.parse(read(`packages/${name}/package.json`)).dependencies)
        .filter((other) => other.startsWith('@respo/'))
        .map((other) => `  ${name} --> ${other.replace('@respo/', '')}`),
    );
    expect(code.match(/^ {2}\w+ --> \w+$/gm)).to.have.members(arrows);
  });
});

describe('the manual', () => {
  it('names only npm scripts that exist', () => {
    const { scripts } = JSON.parse(read('package.json'));
    const named = PAGES.flatMap((page) => [...read(page).matchAll(/npm run ([a-z][\w:-]*)/g)]);
    expect(named.map(([, name]) => name).filter((name) => !(name in scripts))).to.deep.equal([]);
  });
});
