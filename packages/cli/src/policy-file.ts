import { basename } from 'node:path';
import type { Diagnostic, RespoModel } from '@respo/core';
import {
  compileTree,
  decodePolicy,
  formatDiagnostic,
  LIMITS,
  parseYaml,
  printable,
  readBytes,
  type Paint,
} from '@respo/core/internal';
import { commandLine } from './command-line.js';
import { checkDefaultPolicy, policyArguments, STDIN } from './default-policy.js';
import { isBadPolicy, onFile } from './failure.js';
import { counted, type Terminal } from './terminal.js';

const MOST_PRINTED = 50;
const PAINTS = { error: 'red', warning: 'yellow', place: 'bold', gutter: 'dim' } as const;

/** Compiles a policy file, and prints its diagnostics. A bad policy throws after that. */
export function compileFile(
  path: string,
  terminal: Terminal,
): { model: RespoModel; warnings: Diagnostic[] } {
  checkDefaultPolicy(path, terminal);
  const bytes = onFile('read', path, () => readBytes(path === STDIN ? 0 : path, LIMITS.bytes));
  const name = path === STDIN ? '<stdin>' : path;
  const paint: Paint = (part, text) => terminal.err.style(PAINTS[part], text);
  let lineAt: ((line: number) => string | undefined) | undefined;
  const print = (diagnostics: readonly Diagnostic[]): void => {
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
    // Warnings must not crowd out the errors.
    const shown = new Set([...errors, ...warnings].slice(0, MOST_PRINTED));
    for (const each of diagnostics.filter((each) => shown.has(each)))
      terminal.err.print(`${formatDiagnostic(each, lineAt?.(each.line), paint)}\n`);

    const isCut = shown.size < diagnostics.length;
    const counts = [
      ...(errors.length > 0 ? [errorCount(errors.length)] : []),
      ...(isCut && warnings.length > 0 ? [counted(warnings.length, 'warning')] : []),
    ];
    const all = commandLine('check', ...policyArguments(path), '--json');
    const rest = isCut ? ` These are the first ${MOST_PRINTED}; ${all} lists the others too.` : '';
    if (counts.length > 0) terminal.err.print(printable(`Found ${counts.join(' and ')}.${rest}`));
  };

  try {
    const { text, report } = decodePolicy(bytes, name);
    lineAt = (line) => report.source.line(line);
    report.onProgress = (step, done) => terminal.progress(`${basename(name)}: ${step}`, done);
    const warnings: Diagnostic[] = [];
    const model = compileTree(parseYaml(text, report), report, (warning) => warnings.push(warning));
    print(warnings);
    return { model, warnings };
  } catch (error) {
    if (isBadPolicy(error)) print(error.diagnostics);
    throw error;
  }
}

/** The compiler stops at its limit, with one error more that says so. */
function errorCount(count: number): string {
  const { diagnostics: most } = LIMITS;
  return count > most ? `over ${counted(most, 'error')}` : counted(count, 'error');
}

/** The size of a model, in words. */
export function summary({ roles, permissions }: RespoModel): string {
  return `${counted(roles.length, 'role')} and ${counted(permissions.length, 'permission')}`;
}
