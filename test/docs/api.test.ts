import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { prose, read, ROOT } from './pages';

const sections = prose('docs/api.md').split(/^(?=#+ )/m);
const headingOf = (section) => section.split('\n')[0];
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const sorted = (names) => [...new Set(names)].sort();

/** The names in the first column of a section's table. */
const namesIn = (section) =>
  sorted(captures(section, /^\|([^|]*)/gm).flatMap((cell) => captures(cell, /`(\w+)[^`]*`/g)));

const reportOf = (entry) => read(`api/${entry.replace('@respo/', '').replace('/', '.')}.api.md`);

describe('docs/api.md, against the API report', () => {
  const entriesOf = (section) => captures(headingOf(section), /`(@respo\/[^`]+)`/g);

  it('has a section for each entry point that is meant for users', () => {
    const reported = readdirSync(join(ROOT, 'api'))
      .filter((file) => file.endsWith('.api.md') && file !== 'core.adapter.api.md')
      .map((file) => `@respo/${file.replace('.api.md', '').replace('.', '/')}`);
    expect(sections.flatMap(entriesOf)).to.have.members(reported);
  });

  for (const section of sections.filter((each) => entriesOf(each).length > 0)) {
    it(`lists exactly the exports of ${entriesOf(section).join(', ')}`, () => {
      const reports = entriesOf(section).map(reportOf).join('');
      expect(namesIn(section)).to.deep.equal(sorted(captures(reports, /^export \S+ (\w+)/gm)));
    });
  }

  const core = reportOf('@respo/core');
  const section = (heading) => sections.find((each) => headingOf(each) === heading);

  for (const name of ['RespoModel', 'Access', 'RespoClient']) {
    it(`lists exactly the members of ${name}`, () => {
      const [body] = new RegExp(`^export class ${name}[^]*?^}`, 'm').exec(core);
      const members = captures(body, /^ {4}(?:static |readonly |get )*(?!constructor)(\w+)[(<:]/gm);
      expect(namesIn(section(`### ${name}`))).to.deep.equal(sorted(members));
    });
  }

  it('lists exactly the error codes', () => {
    const codes = captures(core, /'(ERR_RESPO_\w+)'/g);
    expect(namesIn(section('## Error codes'))).to.deep.equal(sorted(codes));
  });
});
