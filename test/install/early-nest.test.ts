import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pack, Project } from './project';

describe('Nest 11.2.0, which leaves out a global guard that depends on the request [slow]', function () {
  this.timeout(600_000);
  let project;
  before(() => (project = new Project()));
  after(() => project.remove());

  it('does not start, unless the guard says its scope', () => {
    project.write('package.json', '{}');
    project.write('main.cjs', readFileSync(join(__dirname, 'project/scoped-guard.cjs')));
    const ours = pack(project, ['packages/core', 'packages/http']).map(({ path }) => path);
    const nest = ['common', 'core', 'platform-express'].map((name) => `@nestjs/${name}@11.2.0`);
    project.run('npm', ['install', '--ignore-scripts', ...ours, ...nest]);
    const [existing, byClass, scoped] = JSON.parse(project.run(process.execPath, ['main.cjs']));
    for (const refusal of [existing, byClass]) {
      expect(refusal).to.match(/^ERR_RESPO_USAGE: .*scope: Scope\.REQUEST/);
    }
    expect(scoped).to.equal(401);
  });
});
