import { expect } from 'chai';
import { codeBlocks } from '../support/markdown';
import { read } from './pages';

describe('README.md', () => {
  // first-day.test.ts runs the one, and the other runs this test.
  it('gives two commands that first install and build', () => {
    const { code } = codeBlocks('README.md').find(({ language }) => language === 'sh');
    const names = code
      .trim()
      .split('\n')
      .map((line) => /^npm (\w+) *(#|$)/.exec(line)[1]);
    const { scripts } = JSON.parse(read('package.json'));
    expect(names).to.eql(['start', 'test']);
    for (const name of names) expect(scripts[`pre${name}`]).to.match(/^node scripts\/set-up\.mjs /);
  });
});
