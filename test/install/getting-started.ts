import { expect } from 'chai';
import { codeBlocks } from '../support/markdown';
import { manifestOf, Project } from './project';

const blocks = codeBlocks('docs/getting-started.md');

/** Types one of the page's shell blocks in a folder, and returns what it printed. */
export function type(project, title, env = {}) {
  const { code } = blocks.find((block) => block.language === 'sh' && block.title === title);
  return project.run('bash', ['-e', '-c', code], { env });
}

/** For TypeORM and for Sequelize: the titles of their own blocks, and their driver. */
const PATHS = [
  { install: 'install', main: 'main.ts', driver: 'better-sqlite3' },
  { install: 'install for Sequelize', main: 'sequelize-main.ts', driver: 'sqlite3' },
];

/** Follows the page once for each ORM, beside a clone that has been packed. */
export function followGettingStarted(parent, { linkDriver }) {
  for (const path of PATHS) follow(parent, path, linkDriver);
}

function follow(parent, { install, main, driver }, linkDriver) {
  type(parent, install, linkDriver ? { npm_config_ignore_scripts: 'true' } : {});
  const app = new Project(parent.path('my-app'));
  if (driver === 'better-sqlite3') {
    const major = parseInt(manifestOf(app.path('node_modules', driver)).version);
    expect(major > 12, 'better-sqlite3 13 from Node 22 on').to.equal(
      parseInt(process.versions.node) >= 22,
    );
  }
  if (linkDriver) app.link([driver]);
  const textOf = (title) => blocks.find((block) => block.title === title).code;
  for (const file of ['respo.yml', 'tsconfig.json']) app.write(file, textOf(file));
  app.write('main.ts', textOf(main));
  type(app, 'create');
  expect(type(app, 'run')).to.equal(textOf('output'));

  app.write('main.ts', textOf(main).replace("'post.create'", "'post.craete'"));
  expect(() => type(app, 'run')).to.throw(/error TS2345: .*post\.craete/);
  app.remove();
}

/** The titles of the page's blocks, in order. */
export const STEPS = blocks.map(({ title }) => title);
