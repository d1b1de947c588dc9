import { existsSync } from 'node:fs';
import { printable } from '@respo/core/internal';
import { commandLine } from '../command-line.js';
import { policyArguments, STDIN } from '../default-policy.js';
import { EXIT, isBadPolicy } from '../failure.js';
import { readOutput, refusalToReplace } from '../generate/files.js';
import { meansTheSame } from '../generate/meaning.js';
import { pathArguments, planOutputs, type PathOptions } from '../generate/outputs.js';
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

  const create = commandLine('create', ...policyArguments(file), ...pathArguments(options));
  const cure = `Run ${create}${file === STDIN ? ', with the same input' : ''}.`;
  const files = outputsOf(compiled.model)
    .filter(({ path, isCache }) => !isCache || existsSync(path))
    .map((output) => {
      const { path } = output;
      const present = readOutput(path);
      if (present === undefined) {
        terminal.error(`${path} is missing. ${cure}`);
        return { path, status: 'missing' };
      }
      if (meansTheSame(output.language, present, output.text())) return { path, status: 'current' };
      terminal.error(refusalToReplace(path, present, file) ?? `${path} is out of date. ${cure}`);
      return { path, status: 'stale' };
    });
  const ok = files.every(({ status }) => status === 'current');
  if (options.json) terminal.out.json({ ok, diagnostics: compiled.warnings, files });
  else if (ok) {
    const rest = files.length > 0 ? ' The generated files are up to date.' : '';
    terminal.out.print(`${printable(file)} is valid: ${summary(compiled.model)}.${rest}`);
  }
  return ok ? EXIT.ok : EXIT.no;
}
