import { existsSync } from 'node:fs';
import { printable } from '@respo/core/internal';
import { EXIT, isBadPolicy } from '../failure.js';
import { readOutput } from '../generate/files.js';
import { planOutputs, type PathOptions } from '../generate/outputs.js';
import { compileFile, summary } from '../policy-file.js';
import type { Terminal } from '../terminal.js';

/** `respo check`: says whether a policy is good and its generated files are up to date. */
export function check(
  file: string,
  options: PathOptions & { readonly json?: boolean },
  terminal: Terminal,
): number {
  const outputsOf = planOutputs(options, terminal);
  let compiled;
  try {
    compiled = compileFile(file, terminal);
  } catch (error) {
    if (!isBadPolicy(error)) throw error;
    if (options.json) terminal.out.json({ ok: false, diagnostics: error.diagnostics, files: [] });
    return EXIT.no;
  }

  const files = outputsOf(compiled.model)
    .filter(({ path, isCache }) => !isCache || existsSync(path))
    .map((output) => {
      const present = readOutput(output.path);
      const status =
        present === undefined ? 'missing' : present === output.text() ? 'current' : 'stale';
      return { path: output.path, status };
    });
  const faulty = files.filter(({ status }) => status !== 'current');
  for (const { path, status } of faulty) {
    terminal.error(
      `${path} is ${status === 'stale' ? 'out of date' : status}. Run "respo create".`,
    );
  }
  const ok = faulty.length === 0;
  if (options.json) terminal.out.json({ ok, diagnostics: compiled.warnings, files });
  else if (ok) {
    const rest = files.length > 0 ? ' The generated files are up to date.' : '';
    terminal.out.print(`${printable(file)} is valid: ${summary(compiled.model)}.${rest}`);
  }
  return ok ? EXIT.ok : EXIT.no;
}
