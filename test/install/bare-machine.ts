import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Project, USER_ENV } from './project';

/** Git's own scripts need the last three. */
const PROGRAMS = ['node', 'npm', 'git', 'sh', 'bash', 'basename', 'sed', 'uname'];

/** An empty npm cache, and a `PATH` with no compiler, make or Python. Both are kept in `folder`. */
export class BareMachine {
  readonly env;

  constructor(private readonly folder) {
    const bin = join(folder, 'bin');
    mkdirSync(bin, { recursive: true });
    for (const name of PROGRAMS) {
      const paths = USER_ENV.PATH.split(delimiter).map((each) => join(each, name));
      symlinkSync(paths.find(existsSync), join(bin, name));
    }
    this.env = { PATH: bin, CC: 'false', CXX: 'false', npm_config_cache: join(folder, 'cache') };
  }

  /** The names, without their scope, of the packages whose tarball npm has fetched. */
  downloaded() {
    const keys = new Project(this.folder).run('npm', ['cache', 'ls'], { env: this.env });
    return [...keys.matchAll(/([^/]+)\/-\/.*\.tgz$/gm)].map(([, name]) => name);
  }
}
