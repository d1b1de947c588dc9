import { spawnSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { installed, PACKAGES, ROOT } from '../support/checkout';

export { ROOT };

export const manifestOf = (folder) =>
  JSON.parse(readFileSync(resolve(ROOT, folder, 'package.json'), 'utf8'));

export const WORKSPACES = PACKAGES.map((name) => `packages/${name}`);

/** What users import from some packages: `@respo/core`, `@respo/core/compiler` and so on. */
export const entriesOf = (...folders) =>
  folders.map(manifestOf).flatMap(({ name, exports }) =>
    Object.keys(exports)
      .filter((subpath) => !subpath.endsWith('.json'))
      .map((subpath) => name + subpath.slice(1)),
  );

/** A user's shell: nothing in it leads back to the checkout. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(package|lifecycle|config_(local_prefix|loglevel))|INIT_CWD|NODE_PATH)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.startsWith(ROOT))
    .join(delimiter),
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_update_notifier: 'false',
};

/** A folder outside the checkout. */
export class Project {
  constructor(readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'respo-install-')))) {
    mkdirSync(folder, { recursive: true });
  }

  path(...parts) {
    return join(this.folder, ...parts);
  }

  write(name, text) {
    writeFileSync(this.path(name), text);
  }

  /** Returns the command's standard output. If it fails, throws with all that it printed. */
  run(command, args, { env = {}, input = '' } = {}) {
    const { status, stdout, stderr, error } = spawnSync(command, args, {
      cwd: this.folder,
      env: { ...USER_ENV, ...env },
      input,
      encoding: 'utf8',
      maxBuffer: 2 ** 26,
    });
    if (status === 0) return stdout;
    throw new Error(`${command} ${args.join(' ')} failed: ${error ?? ''}\n${stdout}\n${stderr}`);
  }

  /** Puts packages that are already installed and built under `from` in place of the project's own. */
  link(names, from = 'test') {
    for (const name of names) {
      const path = this.path('node_modules', name);
      rmSync(path, { recursive: true, force: true });
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(installed(name, from), path, 'junction');
    }
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** Packs the current build of some packages into a project's folder, and returns npm's account of each. */
export function pack(project, folders) {
  const paths = folders.map((folder) => resolve(ROOT, folder));
  const output = project.run('npm', ['pack', '--json', '--ignore-scripts', ...paths]);
  return Object.values(JSON.parse(output)).map((tarball) => ({
    ...tarball,
    path: project.path(tarball.filename),
  }));
}
