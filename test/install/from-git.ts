// npm run test:git: what starts from a clone of the last commit. It builds the SQLite drivers, so it is
// left out of `npm test`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { followGettingStarted, type } from './getting-started';
import { manifestOf, Project, ROOT, USER_ENV, WORKSPACES } from './project';
import { itWorksWhenInstalled } from './use';

describe('from a clone', function () {
  this.timeout(1_800_000);
  let parent, clone;
  const git = (...args) => clone.run('git', args);

  before(() => {
    parent = new Project();
    parent.run('git', ['clone', '--quiet', ROOT, 'respo']);
    clone = new Project(parent.path('respo'));
    git('checkout', '--quiet', '-B', 'main');
  });
  after(() => parent.remove());

  describe('respo-rbac, installed by git URL', () => {
    let project;
    before(() => {
      project = new Project(parent.path('by-git-url'));
      project.write('package.json', '{}');
      type(project, 'git');
    });
    itWorksWhenInstalled(() => project, 'respo-rbac');
  });

  describe('built and packed', () => {
    before(() => void type(clone, 'pack'));

    it('getting started works exactly as written', () => {
      followGettingStarted(parent, { linkDriver: false });
    });

    it('a dry run of the release covers every package, and publishes nothing', async () => {
      const requests = [];
      const registry = createServer((request, response) => {
        requests.push(request.method);
        response.writeHead(404).end('{}');
      }).listen(0, '127.0.0.1');
      await once(registry, 'listening');
      const before = git('show-ref');
      const url = `http://127.0.0.1:${registry.address().port}`;
      const args = ['run', 'release', '--', '9.0.0', '--dry-run', '--yes', '--registry', url];
      const release = spawn('npm', args, {
        cwd: clone.folder,
        env: { ...USER_ENV, NO_COLOR: '1' },
        stdio: ['ignore', 'pipe', 'pipe'],
      });
      const [[status], ...printed] = await Promise.all([
        once(release, 'close'),
        text(release.stdout),
        text(release.stderr),
      ]).finally(() => registry.close());

      const output = printed.join('\n');
      expect(status, output).to.equal(0);
      for (const folder of ['.', ...WORKSPACES]) {
        expect(output).to.include(`${manifestOf(folder).name}@9.0.0`);
        expect(manifestOf(clone.path(folder)).version).to.equal('9.0.0');
      }
      expect(manifestOf(clone.path('packages/cli')).dependencies['@respo/core']).to.equal('^9.0.0');
      expect(requests.filter((method) => method !== 'GET')).to.deep.equal([]);
      expect(git('show-ref')).to.equal(before);
    });
  });
});
