import { expect } from 'chai';
import { codeBlocks } from '../support/markdown';
import { manifestOf, Project } from './project';

const blocks = codeBlocks('docs/getting-started.md');

/** Types one of the page's shell blocks in a folder, and returns what it printed. */
export function type(project, title, env = {}) {
  const { code } = blocks.find((block) => block.language === 'sh' && block.title === title);
  return project.run('bash', ['-e', '-c', code], { env });
}

/** Follows the page, beside a clone that has been packed. */
export function followGettingStarted(parent, { linkDriver }) {
  type(parent, 'install', linkDriver ? { npm_config_ignore_scripts: 'true' } : {});
  const app = new Project(parent.path('my-app'));
  const driver = parseInt(manifestOf(app.path('node_modules/better-sqlite3')).version);
  expect(driver > 12, 'better-sqlite3 13 from Node 22 on').to.equal(
    parseInt(process.versions.node) >= 22,
  );
  if (linkDriver) app.link(['better-sqlite3']);
  const textOf = (title) => blocks.find((block) => block.title === title).code;
  for (const file of ['respo.yml', 'main.ts', 'tsconfig.json']) app.write(file, textOf(file));
  type(app, 'create');
  expect(type(app, 'run')).to.equal(textOf('output'));

  app.write('main.ts', textOf('main.ts').replace("'post.create'", "'post.craete'"));
  expect(() => type(app, 'run')).to.throw(/error TS2345: .*post\.craete/);
}

/** The titles of the page's blocks, in order. */
export const STEPS = blocks.map(({ title }) => title);
