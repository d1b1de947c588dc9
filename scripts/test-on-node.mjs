// npm run test:node -- VERSION [FILE_OR_FOLDER...]
// Runs the tests on another Node, from npm's `node` package. It works in a copy of the checkout,
// because better-sqlite3 has to be built for each version.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { root } from './workspaces.mjs';

const WITHOUT_DRIVERS = ['packages/core/test', 'packages/cli/test', 'test/types', 'test/fixtures'];

const [version, ...paths] = process.argv.slice(2);
if (!/^\d[\d.]*$/.test(version ?? '')) {
  console.error('Name a version of Node: npm run test:node -- 22');
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'respo-node-'));
const copy = join(scratch, 'respo');
const env = { ...process.env };
const npm = (cwd, ...args) => spawnSync('npm', args, { cwd, env, stdio: 'inherit' }).status === 0;

function test() {
  const quiet = ['--no-audit', '--no-fund'];
  const node = join(scratch, 'node');
  if (!npm(scratch, 'install', '--prefix', node, ...quiet, `node@${version}`)) return false;
  env.PATH = join(node, 'node_modules/.bin') + delimiter + env.PATH;
  const files = readdirSync(node, { recursive: true });
  const header = files.find((file) => file.endsWith(join('include', 'node', 'node.h')));
  if (header) env.npm_config_nodedir = join(node, dirname(header), '../..');

  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of execFileSync('git', list, { cwd: root, encoding: 'utf8' }).split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(copy, file));
  }
  if (!npm(copy, 'run', 'set-up', '--', 'tools')) return false;
  const hasDrivers = npm(copy, 'run', 'set-up');

  const chosen = paths.length > 0 || hasDrivers ? paths : WITHOUT_DRIVERS;
  const running = execFileSync('node', ['--version'], { env, encoding: 'utf8' }).trim();
  const drivers = hasDrivers ? 'were built' : 'could not be built';
  console.log(
    `Node ${running}: the SQLite drivers ${drivers}. Tests: ${chosen.join(' ') || 'all'}`,
  );
  return npm(copy, 'run', 'test:full', '--ignore-scripts', '--', ...chosen);
}

try {
  process.exitCode = test() ? 0 : 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
