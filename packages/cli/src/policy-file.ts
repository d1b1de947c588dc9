import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Diagnostic, RespoModel } from '@respo/core';
import {
  compileTree,
  decodePolicy,
  formatDiagnostic,
  LIMITS,
  parseYaml,
  readBytes,
  type Paint,
} from '@respo/core/internal';
import { isBadPolicy, onFile, usageError } from './failure.js';
import { counted, type Terminal } from './terminal.js';

export const DEFAULT_POLICY = 'respo.yml';
/** The path that stands for standard input. */
export const STDIN = '-';

const PAINTS = { error: 'red', warning: 'yellow', place: 'bold', gutter: 'dim' } as const;

/** Compiles a policy file, and prints its diagnostics. A bad policy throws after that. */
export function compileFile(
  path: string,
  terminal: Terminal,
): { model: RespoModel; warnings: Diagnostic[] } {
  if (path === DEFAULT_POLICY && !existsSync(path)) {
    throw usageError(
      `Cannot read ${path}: no such file. Name the policy file, or start one with "respo init".`,
    );
  }
  const bytes = onFile('read', path, () => readBytes(path === STDIN ? 0 : path, LIMITS.bytes));
  const name = path === STDIN ? '<stdin>' : path;
  const paint: Paint = (part, text) => terminal.err.style(PAINTS[part], text);
  let lineAt: ((line: number) => string | undefined) | undefined;
  const print = (diagnostics: readonly Diagnostic[]): void => {
    for (const each of diagnostics)
      terminal.err.print(`${formatDiagnostic(each, lineAt?.(each.line), paint)}\n`);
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
    if (isBadPolicy(error)) {
      print(error.diagnostics);
      const errors = error.diagnostics.filter(({ severity }) => severity === 'error');
      terminal.err.print(`Found ${counted(errors.length, 'error')}.`);
    }
    throw error;
  }
}

/** The size of a model, in words. */
export function summary({ roles, permissions }: RespoModel): string {
  return `${counted(roles.length, 'role')} and ${counted(permissions.length, 'permission')}`;
}
