// How soon, and in how much memory, a policy past each limit is refused. The excess is always at the end.
// Then the time and memory to compile 10,000 roles that assign each other.
// npm run bench -- limits [--quick]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';

const times = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join('');
const id = (n) => n.toString(36).padStart(4, '0');
const after = (rest) => () => `x-a:\n${'- a\n'.repeat(6e6)}${rest()}`;

const POLICIES = {
  'values, in brackets': () => `x-a: [${'a,'.repeat(16e6)}]`,
  'values, with dashes': () => `x-a:\n${'- a\n'.repeat(7.1e6)}`,
  'values, as mappings': () => `x-a: [${'{},'.repeat(11e6)}]`,
  'values, with anchors': () => `x-a: [${times(3e6, (n) => `&${id(n)} [],`)}]`,
  roles: () =>
    `roles:\n${times(10_001, (n) => `- {name: r${n}, permissions: [${'a,'.repeat(650)}]}\n`)}`,
  permissions: after(() => `permissions:\n${times(100_001, (n) => `- p${n}\n`)}`),
  nesting: after(() => `x-b: ${'['.repeat(70)}${']'.repeat(70)}`),
  'one value': after(() => `x-b: ${'x'.repeat(5e6)}`),
  aliases: after(
    () => `x-0: &a0 [a]\n${times(30, (n) => `x-${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]\n`)}`,
  ),
  'blank lines': after(() => `x-b: c${'\n'.repeat(3e6)}`),
  keys: () => times(3e6, (n) => `${id(n)}: v\n`),
  'the model': () =>
    `permissions: [${times(1e5, (n) => `${id(n >> 3)}:${n & 7},`)}]\nroles:\n` +
    `- {name: b, permissions: [${times(6250, (n) => `${id(n * 2)}:*,`)}]}\n` +
    times(9999, (n) => `- {name: r${n}, include: b}\n`),
};

const roles = (keys) => () =>
  `permissions: []\nroles:\n${times(10_000, (n) => `- {name: r${n}, ${keys(n)}}\n`)}`;

const ASSIGNING = {
  'each assigns all': roles(() => "assigns: '*'"),
  'a chain of includes': roles((n) => `include: [${n ? `r${n - 1}` : ''}], assigns: r${n}`),
  'a way up from each': roles((n) => `assigns: ${n ? 'r0' : "'*'"}`),
  '100 names each': roles((n) => `assigns: [${times(100, (k) => `r${(n % 100) + k * 100},`)}]`),
};

const SCRIPT = `
  const bytes = require('node:fs').readFileSync(0);
  let last = {};
  try {
    require('@respo/core/compiler').compilePolicy(bytes);
  } catch ({ diagnostics }) {
    last = diagnostics.at(-1);
  }
  console.log(JSON.stringify([last, process.uptime(), process.resourceUsage().maxRSS / 1024]));`;

const chosen = [POLICIES, ASSIGNING].flatMap((policies) =>
  Object.entries(policies).slice(0, process.argv.includes('--quick') ? 1 : undefined),
);
for (const [name, policy] of chosen) {
  // Linux counts the memory of the parent at the fork into a child's peak, so a shell stands between them.
  const output = execFileSync('sh', ['-c', 'cat | "$0" -e "$1"', process.execPath, SCRIPT], {
    cwd: __dirname,
    input: policy(),
  });
  const [{ code, message = 'Compiled' }, seconds, mb] = JSON.parse(String(output));
  assert.equal(code, name in POLICIES ? 'limit' : undefined);
  console.log(`${name}: ${seconds.toFixed(1)} s, ${mb.toFixed(0)} MB. ${message.split('. ')[0]}`);
}
