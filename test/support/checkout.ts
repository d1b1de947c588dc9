import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');

/** The name of each package's folder. */
export const PACKAGES = readdirSync(join(ROOT, 'packages')).filter((name) =>
  existsSync(join(ROOT, 'packages', name, 'package.json')),
);

/** The folder where Node finds a package from `from`. Not every package lets `require` resolve a file of it. */
export function installed(name, from = 'test') {
  const path = createRequire(join(ROOT, from, 'package.json'))
    .resolve.paths(name)
    .map((modules) => join(modules, name))
    .find((each) => existsSync(each));
  return path && realpathSync(path);
}

/** Makes a folder from which imports find our packages and the tools. The caller removes it. */
export function folderInCheckout() {
  const parent = join(ROOT, 'test/.cache');
  mkdirSync(parent, { recursive: true });
  return mkdtempSync(join(parent, 'scratch-'));
}
