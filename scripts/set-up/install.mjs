// The repository has two npm projects, each with a lockfile: the root, and the tools in `test`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from '../workspaces.mjs';
import { npm } from './run.mjs';

/** drivers.mjs may have put another version in the place of the lockfile's. */
const ANY_VERSION = 'node_modules/better-sqlite3';

/** False too after an install that was interrupted or had another lockfile, and if a package has gone since. */
export function isInstalled(project) {
  // npm writes this record last.
  const record = join(project, 'node_modules/.package-lock.json');
  if (!existsSync(join(root, record))) return false;
  const installed = readJson(record).packages;
  const isThere = ([path, { version }]) =>
    (path === ANY_VERSION || installed[path]?.version === version) &&
    existsSync(join(root, project, path, 'package.json'));
  return Object.entries(readJson(project, 'package-lock.json').packages)
    .filter(([path, { optional, link }]) => path.includes('node_modules/') && !optional && !link)
    .every(isThere);
}

/** Runs no package's install script, and so needs no compiler. */
export function install(project, what) {
  console.error(`Installing ${what}.`);
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  npm(project, 'ci', '--include=dev', '--ignore-scripts', ...quiet);
}
