// The repository has two npm projects, each with a lockfile: the root, and the tools in `test`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from '../workspaces.mjs';
import { npm } from './run.mjs';

/**
 * False too after an install that was interrupted or had another lockfile, and if a package has gone
 * since, other than those `removed` on purpose.
 */
export function isInstalled(project, removed = []) {
  // npm writes this record last.
  const record = join(project, 'node_modules/.package-lock.json');
  if (!existsSync(join(root, record))) return false;
  const installed = readJson(record).packages;
  const isThere = (path) =>
    existsSync(join(root, project, path, 'package.json')) ||
    removed.some((name) => `${path}/`.startsWith(`node_modules/${name}/`));
  return Object.entries(readJson(project, 'package-lock.json').packages)
    .filter(([path, { optional, link }]) => path.includes('node_modules/') && !optional && !link)
    .every(([path, { version }]) => installed[path]?.version === version && isThere(path));
}

/** Runs no package's install script, and so needs no compiler. */
export function install(project, what) {
  console.error(`Installing ${what}.`);
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  npm(project, 'ci', '--include=dev', '--ignore-scripts', ...quiet);
}
