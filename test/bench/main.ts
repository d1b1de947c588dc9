// `npm run bench -- [--quick] [--write] [POLICY_FILE...]` measures respo beside its peers.
// `npm run bench -- NAME [ARGUMENT...]` runs NAME.ts of this folder.
// `npm run bench -- all [--quick]` runs every benchmark.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const PEERS = 'peers/run.ts';
const register = join(__dirname, '../support/register.cjs');

function scriptsFor(name) {
  // What benchmarks share has a hyphen in its name, or a folder of its own.
  const others = readdirSync(__dirname).filter((file) => /^(?!main\.)[a-z]+\.ts$/.test(file));
  return name === 'all' ? [PEERS, ...others] : others.filter((file) => file === `${name}.ts`);
}

const named = scriptsFor(process.argv[2]);
const args = process.argv.slice(named.length > 0 ? 3 : 2);
for (const script of named.length > 0 ? named : [PEERS]) {
  const command = ['--expose-gc', '--require', register, join(__dirname, script), ...args];
  if (spawnSync(process.execPath, command, { stdio: 'inherit' }).status !== 0) {
    console.error(`The benchmark ${script} failed.`);
    process.exitCode = 1;
  }
}
