import { execFileSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spreadOf } from './spread';

function inNewProcess(...args) {
  const stdio = ['ignore', 'pipe', 'inherit'];
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', ...args], { stdio }).toString());
}

const probe = (...args) => inNewProcess(join(__dirname, 'probe.cjs'), ...args);
const median = (runs, field) => spreadOf(runs.map((run) => run[field])).median;

/** What it takes to compile, open and keep one policy. Its files are kept in `folder`. */
export function measurePolicy({ label, source }, folder, quick) {
  const [policy, compiled] = [join(folder, `${label}.yml`), join(folder, `${label}.json`)];
  writeFileSync(policy, source);
  const [compiles, parses, firstAnswers] = [[], [], []];
  for (let run = 0; run < (quick ? 1 : 3); run++) {
    compiles.push(probe('compile', policy, compiled));
    parses.push(probe('parse', policy));
    firstAnswers.push(probe('firstAnswer', compiled));
  }
  const { roles, permissions, bytes } = probe('size', compiled);
  return {
    label,
    compiled,
    roles,
    permissions,
    modelBytes: bytes,
    outputBytes: statSync(compiled).size,
    parse: median(parses, 'milliseconds'),
    compile: median(compiles, 'milliseconds'),
    compileBytes: median(compiles, 'peakBytes'),
    firstAnswer: median(firstAnswers, 'milliseconds'),
  };
}

/** The times of every library's checks on a policy that was measured, by measure and library. */
export function measureChecks({ compiled }, quick) {
  const loader = ['--require', join(__dirname, '../../support/register.cjs')];
  return inNewProcess(...loader, join(__dirname, 'checks.ts'), compiled, quick ? 'quick' : 'full');
}

/** The memory that checks on very many different cells leave behind. */
export function measureManyCells({ compiled }, quick) {
  return probe('manyCells', compiled, quick ? '20000' : '1000000');
}
