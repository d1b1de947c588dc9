import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readJson, root } from '../workspaces.mjs';
import { npm } from './run.mjs';

const DRIVERS = {
  'better-sqlite3': "new (require('better-sqlite3'))(':memory:').close()",
  sqlite3: "require('sqlite3')",
};

const works = (name) =>
  spawnSync(process.execPath, ['--eval', DRIVERS[name]], { cwd: join(root, 'test') }).status === 0;

/** Builds each native driver that does not load: it was never built, or only in part, or for another Node. */
export function buildDrivers() {
  // better-sqlite3 12 aborts the process once it is compiled for Node 24.19 or later (nodejs/node#65446).
  // Version 13 does not run on Node 20, so the lockfile cannot have it.
  const { version } = readJson('test/node_modules/better-sqlite3/package.json');
  if (parseInt(process.versions.node) >= 24 && parseInt(version) < 13) {
    npm('test', 'install', '--no-save', '--ignore-scripts', 'better-sqlite3@13');
  }

  const missing = Object.keys(DRIVERS).filter((name) => !works(name));
  if (missing.length === 0) return;
  console.error(
    `Building ${missing.join(' and ')}. With no binary to download, that takes a few minutes, and needs Python, make and a C++ compiler.`,
  );
  npm('test', 'rebuild', ...missing);
}
