// Compiling beside `yaml`'s own parse of the same text, and how time and memory grow with a policy.
// Each figure is the best of several fresh processes, as a build would see it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readRealFile } from '../support/real-policies';

const isQuick = process.argv.includes('--quick');
const RUNS = isQuick ? 1 : 3;
const WORK = {
  parse: ["require('yaml').parse", '0'],
  compile: ["require('@respo/core/compiler').compilePolicy", 'JSON.stringify(result).length'],
};

const folder = mkdtempSync(join(tmpdir(), 'respo-bench-'));
const file = join(folder, 'policy.yml');

function measure(work) {
  const [load, output] = WORK[work];
  const script = `
    const [work, text] = [${load}, require('node:fs').readFileSync(process.argv[1], 'utf8')];
    const start = performance.now();
    const result = work(text);
    const [ms, mb] = [performance.now() - start, process.resourceUsage().maxRSS / 1024];
    console.log(JSON.stringify({ ms, mb, output: ${output} }));`;
  return JSON.parse(
    execFileSync(process.execPath, ['-e', script, file], { cwd: __dirname, encoding: 'utf8' }),
  );
}

function compare(text) {
  writeFileSync(file, text);
  const runs = Array.from({ length: RUNS }, () => ({
    parse: measure('parse'),
    compile: measure('compile'),
  }));
  const best = (work, key) => Math.min(...runs.map((run) => run[work][key]));
  const rounded = (value, digits = 0) => Number(value.toFixed(digits));
  return {
    'input MB': rounded(text.length / 1e6, 2),
    'model MB': rounded(best('compile', 'output') / 1e6, 2),
    'parse ms': rounded(best('parse', 'ms')),
    'compile ms': rounded(best('compile', 'ms')),
    ratio: rounded(best('compile', 'ms') / best('parse', 'ms'), 2),
    'parse MB': rounded(best('parse', 'mb')),
    'compile MB': rounded(best('compile', 'mb')),
  };
}

/** `count` roles with `each` permissions of their own, alone or each including the one before. */
function generated(count, each, isChain) {
  const lines = (length, line) => Array.from({ length }, (_, index) => line(index)).join('');
  const role = (n) =>
    `  - name: r${n}\n${isChain && n ? `    include: [r${n - 1}]\n` : ''}    permissions:\n${lines(each, (k) => `      - c${n}.p${k}\n`)}`;
  const permissions = lines(count, (n) => lines(each, (k) => `  - c${n}.p${k}\n`));
  return `permissions:\n${permissions}roles:\n${lines(count, role)}`;
}

try {
  const rows = {};
  if (!process.env.RESPO_POLICIES_DIR)
    console.log('Real policies are left out: RESPO_POLICIES_DIR is not set.');
  else {
    for (const name of isQuick ? ['kubernetes'] : ['kubernetes', 'gcp_nested', 'gcp']) {
      rows[name] = compare(readRealFile(`${name}.yml`));
    }
  }
  for (const [shape, each] of [
    ['flat', 10],
    ['chain', 1],
  ] as const) {
    for (const count of isQuick ? [200] : [2500, 5000, 10_000]) {
      rows[`${shape} of ${count} roles`] = compare(generated(count, each, shape === 'chain'));
    }
  }
  console.table(rows);
  console.log(
    "The ratio is the time to compile over the time of yaml's parse. MB is the process's peak.",
  );
} finally {
  rmSync(folder, { recursive: true });
}
