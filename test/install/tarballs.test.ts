import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { manifestOf, pack, Project, ROOT, WORKSPACES } from './project';
import { itWorksBesidePeers, itWorksByItself } from './use';

const FOLDERS = ['.', ...WORKSPACES];

describe('the tarballs [slow]', function () {
  this.timeout(600_000);
  let scratch, tarballs;
  before(() => {
    scratch = new Project();
    tarballs = pack(scratch, FOLDERS);
  });
  after(() => scratch.remove());

  const tool = (name, ...args) => scratch.run(join(ROOT, 'test/node_modules/.bin', name), args);

  function install(name, some, ...flags) {
    const project = new Project(scratch.path(name));
    project.write('package.json', '{}');
    project.run('npm', ['install', '--ignore-scripts', ...flags, ...some.map(({ path }) => path)]);
    return project;
  }

  FOLDERS.forEach((folder, index) => {
    const manifest = manifestOf(folder);

    describe(manifest.name, () => {
      it('holds its build, a README and the licence, and nothing else', () => {
        const files = tarballs[index].files.map(({ path }) => path);
        const isNeeded =
          /^(dist\/.*\.(js|js\.map|d\.ts)|dist\/(esm|import)\/package\.json|bin\/.*\.js|schema\/respo\.schema\.json)$/;
        expect(files.filter((file) => !isNeeded.test(file))).to.have.members([
          'LICENSE',
          'README.md',
          'package.json',
        ]);
        const [own, ours] = [folder, '.'].map((each) =>
          readFileSync(join(ROOT, each, 'LICENSE'), 'utf8'),
        );
        expect(own).to.equal(ours);
      });

      it('passes publint', () => void tool('publint', 'run', '--strict', tarballs[index].path));

      if (manifest.types) {
        it('passes are-the-types-wrong', () =>
          void tool('attw', '--no-definitely-typed', tarballs[index].path));
      }
    });
  });

  describe('respo-rbac, installed', () => {
    let project;
    before(() => (project = install('root', tarballs.slice(0, 1))));
    itWorksByItself(() => project, 'respo-rbac');
    itWorksBesidePeers(() => project, 'respo-rbac');
  });

  describe('@respo/*, installed', () => {
    let project;
    // The peers are linked afterwards, so npm need not fetch them.
    before(() => (project = install('workspaces', tarballs.slice(1), '--legacy-peer-deps')));
    itWorksByItself(() => project, '@respo/*');
    itWorksBesidePeers(() => project, '@respo/*');

    it('gives the respo-service command', () => {
      project.link(['better-sqlite3']);
      const users = (args, input) =>
        project.run('npx', ['--no', '--', 'respo-service', 'users', ...args], {
          input,
          env: { DATABASE_URL: undefined },
        });
      users(['add', 'ada', '--roles', 'manager', '--password-stdin'], 'a long pass phrase\n');
      expect(users(['list'])).to.match(/ada.*manager/);
    });
  });
});
