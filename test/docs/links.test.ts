import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { expect } from 'chai';
import { PAGES, prose, read, ROOT } from './pages';

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(path) {
  const seen = new Map();
  return [...prose(path).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => {
    const slug = heading
      .replace(/\]\(.*?\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    const earlier = seen.get(slug) ?? 0;
    seen.set(slug, earlier + 1);
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

function linksOf(page) {
  const text = prose(page).replace(/`[^`\n]*`/g, '');
  return [...text.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: (\S+)|(?:src|href)="([^"]+)"/gm)]
    .map((match) => match[1] ?? match[2] ?? match[3])
    .filter((link) => !/^[a-z]+:/.test(link));
}

function leadsSomewhere(page, link) {
  const [file, anchor] = decodeURI(link).split('#');
  const target = file ? resolve(ROOT, dirname(page), file) : resolve(ROOT, page);
  if (!target.startsWith(ROOT) || !existsSync(target)) return false;
  return anchor === undefined || anchorsOf(target).includes(anchor);
}

describe('the links of the manual', () => {
  for (const page of PAGES) {
    it(`${page} links only to files and headings that exist`, () => {
      expect(linksOf(page).filter((link) => !leadsSomewhere(page, link))).to.deep.equal([]);
    });
  }

  it('the README links to every page', () => {
    const linked = linksOf('README.md').map((link) => link.replace(/^\.\/|#.*/g, ''));
    const pages = PAGES.filter((page) => page.startsWith('docs/'));
    expect(pages.filter((page) => !linked.includes(page))).to.deep.equal([]);
  });

  it('no page installs the npm package "respo", which is not ours', () => {
    const installs = (page) => /npm (i|install|add)( [^\s`]+)* respo(\s|@|`|$)/.test(read(page));
    expect(PAGES.filter(installs)).to.deep.equal([]);
  });
});
