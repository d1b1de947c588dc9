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
  if (!onFile('read', path, () => statSync(path)).isFile()) {
    throw usageError(`${path} is in the way: it is not a file.`);
  }
  return onFile('read', path, () => readFileSync(path, 'utf8')).replaceAll('\r\n', '\n');
}

/** Why the file at `path`, which holds `present`, must not be replaced, if there is a reason. */
export function refusalToReplace(
  path: string,
  present: string,
  policyPath: string,
): string | undefined {
  const [file, policy] = [path, policyPath].map((each) =>
    onFile('read', each, () => statSync(each, { bigint: true, throwIfNoEntry: false })),
  );
  // On some drives every file has the same number, so the text must agree too.
  const hasSameNumber = policy?.isFile() && file?.ino === policy.ino && file.dev === policy.dev;
  if (hasSameNumber && readOutput(policyPath) === present) {
    return `${path} is the policy itself. Choose another --cache-dir or --out.`;
  }
  const isOurs = !present || present.includes(MARK) || basename(path).startsWith('respo-model.');
  return isOurs
    ? undefined
    : `${path} was not written by respo. Delete it, or choose another --out.`;
}

/** Makes a folder, unless it is there. Windows refuses to make the root of a drive, also when it exists. */
export function makeFolder(path: string): void {
  if (!existsSync(path)) mkdirSync(path, { recursive: true });
}

/**
 * Writes the files that differ, and returns their paths. All are written in full beside their places
 * before the first is moved there, so a failure leaves the earlier ones whole.
 */
export function writeOutputs(outputs: readonly Output[], policyPath: string): string[] {
  const staged: { path: string; draft: string; target: string }[] = [];
  try {
    for (const output of outputs) {
      const { path } = output;
      const [present, text] = [readOutput(path), output.text()];
      if (present === text) continue;
      const isNew = present === undefined;
      const refusal = !isNew && refusalToReplace(path, present, policyPath);
      if (refusal) throw usageError(refusal);
      // A link stays a link.
      const target = isNew ? path : onFile('write', path, () => realpathSync(path));
      const draft = `${target}.${randomUUID().slice(0, 8)}.tmp`;
      staged.push({ path, draft, target });
      onFile('write', path, () => {
        makeFolder(dirname(path));
        const mode = isNew ? undefined : statSync(path).mode;
        writeFileSync(draft, text, { flag: 'wx', flush: true, mode });
      });
    }
    for (const { path, draft, target } of staged)
      onFile('write', path, () => renameSync(draft, target));
    return staged.map(({ path }) => path);
  } finally {
    for (const { draft } of staged)
      if (existsSync(draft)) onFile('write', draft, () => rmSync(draft));
  }
}
