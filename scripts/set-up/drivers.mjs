import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readJson, root } from '../workspaces.mjs';
import { link } from './link-tools.mjs';
import { npm } from './run.mjs';

const DRIVERS = {
  'better-sqlite3': "new (require('better-sqlite3'))(':memory:').close()",
  sqlite3: "require('sqlite3')",
};

const works = (name) =>
  spawnSync(process.execPath, ['--eval', DRIVERS[name]], { cwd: root }).status === 0;

/** Builds each native driver that does not load: it was never built, or only in part, or for another Node. */
export function buildDrivers() {
  // better-sqlite3 12 aborts the process once it is compiled for Node 24.19 or later (nodejs/node#65446).
  // Version 13 does not run on Node 20, so the lockfile cannot have it.
  const path = 'node_modules/better-sqlite3';
  if (
    parseInt(process.versions.node) >= 24 &&
    parseInt(readJson(path, 'package.json').version) < 13
  ) {
    const prefix = join(root, '.cache/driver');
    npm('.', 'install', '--prefix', prefix, 'better-sqlite3@13');
    link(join(root, 'test', path), join(prefix, path));
  }

  const missing = Object.keys(DRIVERS).filter((name) => !works(name));
  if (missing.length === 0) return;
  console.error(
    `Building ${missing.join(' and ')}. With no binary to download, that takes a few minutes, and needs Python, make and a C++ compiler.`,
  );
  npm('test', 'rebuild', ...missing);
}
