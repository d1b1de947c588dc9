import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../workspaces.mjs';

/** Runs Node in a folder of the repository. A failure ends this process too. */
function run(folder, args) {
  // Standard output is left to the command that the user asked for.
  const options = { cwd: join(root, folder), stdio: ['ignore', 2, 2] };
  const { status } = spawnSync(process.execPath, args, options);
  if (status !== 0) process.exit(status ?? 1);
}

export const node = (...args) => run('.', args);

export const npm = (folder, ...args) => run(folder, [process.env.npm_execpath, ...args]);
