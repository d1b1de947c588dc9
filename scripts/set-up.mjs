// Lets `npm start`, `npm test` and the like work alone on a fresh clone: installs, if need be, and builds.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from './workspaces.mjs';

function run(...args) {
  // Standard output is left to the command that the user asked for.
  const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// npm writes this file last, so an interrupted install is done again.
if (!existsSync(new URL('../node_modules/.package-lock.json', import.meta.url))) {
  console.error(
    'Installing. The two SQLite drivers take a few minutes if they have to be compiled.',
  );
  run(process.env.npm_execpath, 'ci', '--include=dev');
}

// better-sqlite3 12 aborts the process once it is compiled for Node 24.19 or later (nodejs/node#65446).
// Version 13 does not run on Node 20, so the lockfile cannot have it.
const driver = join(root, 'node_modules/better-sqlite3');
if (
  parseInt(process.versions.node) >= 24 &&
  parseInt(readJson('node_modules/better-sqlite3/package.json').version) < 13
) {
  const prefix = join(root, '.cache/driver');
  run(process.env.npm_execpath, 'install', '--prefix', prefix, 'better-sqlite3@13');
  rmSync(driver, { recursive: true });
  symlinkSync(join(prefix, 'node_modules/better-sqlite3'), driver, 'junction');
}

run('scripts/build.mjs');
