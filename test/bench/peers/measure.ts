import { execFileSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function inNewProcess(...args) {
  const stdio = ['ignore', 'pipe', 'inherit'];
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', ...args], { stdio }).toString());
}

const probe = (...args) => inNewProcess(join(__dirname, 'probe.cjs'), ...args);
const least = (runs, field) => Math.min(...runs.map((run) => run[field]));

/** Every figure about one policy. Its files are kept in `folder`. */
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
  const loader = ['--require', join(__dirname, '../../support/register.cjs')];
  return {
    label,
    compiled,
    roles,
    permissions,
    modelBytes: bytes,
    outputBytes: statSync(compiled).size,
    parse: least(parses, 'milliseconds'),
    compile: least(compiles, 'milliseconds'),
    compileBytes: least(compiles, 'peakBytes'),
    firstAnswer: least(firstAnswers, 'milliseconds'),
    ...inNewProcess(...loader, join(__dirname, 'checks.ts'), compiled, quick ? 'quick' : 'full'),
  };
}

/** The memory that checks on very many different cells leave behind, and the time of one. */
export function measureManyCells({ compiled }, quick) {
  return probe('manyCells', compiled, quick ? '20000' : '1000000');
}
