import { randomUUID } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname } from 'node:path';
import { onFile, usageError } from '../failure.js';
import { MARK } from './literal.js';
import type { Output } from './outputs.js';

/** What a generated file holds now, if it is there. Git may have given it Windows line ends. */
export function readOutput(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  if (!statSync(path).isFile()) throw usageError(`${path} is in the way: it is not a file.`);
  return onFile('read', path, () => readFileSync(path, 'utf8')).replaceAll('\r\n', '\n');
}

/**
 * Writes the files that differ, and returns their paths. All are written in full beside their places
 * before the first is moved there, so a failure leaves the earlier ones whole.
 */
export function writeOutputs(outputs: readonly Output[], policyPath: string): string[] {
  const policy = statSync(policyPath, { bigint: true, throwIfNoEntry: false });
  const staged: { path: string; draft: string; target: string }[] = [];
  try {
    for (const output of outputs) {
      const { path } = output;
      const [present, text] = [readOutput(path), output.text()];
      if (present === text) continue;
      const stats = present === undefined ? undefined : statSync(path, { bigint: true });
      if (stats && stats.ino === policy?.ino && stats.dev === policy.dev) {
        throw usageError(`${path} is the policy itself. Choose another --cache-dir or --out.`);
      }
      if (present && !present.includes(MARK) && !basename(path).startsWith('respo-model.')) {
        throw usageError(`${path} was not written by respo. Delete it, or choose another --out.`);
      }
      onFile('write', path, () => {
        mkdirSync(dirname(path), { recursive: true });
        // A link stays a link.
        const target = stats ? realpathSync(path) : path;
        const draft = `${target}.${randomUUID().slice(0, 8)}.tmp`;
        staged.push({ path, draft, target });
        writeFileSync(draft, text, { flag: 'wx', flush: true, mode: stats && Number(stats.mode) });
      });
    }
    for (const { path, draft, target } of staged)
      onFile('write', path, () => renameSync(draft, target));
    return staged.map(({ path }) => path);
  } finally {
    for (const { draft } of staged) if (existsSync(draft)) rmSync(draft);
  }
}
