// Lets `npm start`, `npm test` and the like work alone on a fresh clone: installs, if need be, and builds.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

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
run('scripts/build.mjs');
