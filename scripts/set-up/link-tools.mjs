import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { dirname, join, parse, relative } from 'node:path';
import { readJson, root } from '../workspaces.mjs';

const [ofRoot, ofTools] = ['.', 'test'].map((at) => readJson(at, 'package-lock.json').packages);
const TOOLS = Object.keys(readJson('test/package.json').devDependencies);

/** The tools that the root installs too. Its placeholder for better-sqlite3 has no version in the lockfile. */
export const SHARED = TOOLS.filter((name) => ofRoot[`node_modules/${name}`]?.version);

const remove = (path) => rmSync(path, { recursive: true, force: true });

/** Makes `path` a link to the folder `target`, unless it is one: tests may be using it. */
export function link(path, target) {
  if (existsSync(path) && realpathSync(path) === realpathSync(target)) return;
  remove(path);
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(relative(dirname(path), target), path, 'junction');
}

/**
 * Lets every file of the repository import a tool by its name, and get the same copy. A shared
 * tool is removed from `test`, where Node then finds the root's. Any other is linked into the root.
 */
export function linkTools() {
  for (const name of SHARED) remove(join(root, 'test/node_modules', name));
  const commands = readdirSync(join(root, 'test/node_modules/.bin'));
  for (const name of TOOLS.filter((name) => !SHARED.includes(name))) {
    const path = `node_modules/${name}`;
    link(join(root, path), join(root, 'test', path));
    // npm's commands name their package by a relative path, so a copy works in the root.
    for (const file of commands.filter((file) => ofTools[path].bin?.[parse(file).name])) {
      const [from, to] = ['test', '.'].map((at) => join(root, at, 'node_modules/.bin', file));
      if (existsSync(to)) continue;
      remove(to);
      cpSync(from, to, { verbatimSymlinks: true });
    }
  }
}
