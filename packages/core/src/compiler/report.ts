import { RespoError, type Diagnostic } from '../errors.js';
import { nearestName } from '../nearest-name.js';
import { formatDiagnostic } from './format-diagnostic.js';
import { LIMITS } from './limits.js';
import type { Source } from './source.js';
import type { Located } from './tree.js';

/** The kinds of problem. The manual lists each, and programs may rely on them. */
export type DiagnosticCode =
  | 'encoding'
  | 'syntax'
  | 'empty'
  | 'limit'
  | 'unknown-key'
  | 'missing-key'
  | 'wrong-type'
  | 'bad-name'
  | 'undeclared'
  | 'duplicate'
  | 'cycle'
  | 'constant-clash'
  | 'constraint'
  | 'test-failed'
  | 'implicit-all'
  | 'missing-comma'
  | 'repeated'
  | 'custom-principle'
  | 'way-up';

/** The place of a problem that concerns the whole policy. */
export const START: Located = { offset: 0 };

const SHOWN_IN_MESSAGE = 20;

/** Collects the problems of one policy. */
export class Report {
  /** How many times `error` was called, so that a step can tell whether it met one. */
  errors = 0;
  /** Told how far a long step has come, from 0 to 1. */
  onProgress: ((step: string, done: number) => void) | undefined;
  readonly #found = new Map<string, Diagnostic>();
  readonly #listed = { error: 0, warning: 0 };
  /** Characters left to compare for suggestions: a thousand typos in a huge policy must not hang. */
  #effort = 20_000_000;

  constructor(readonly source: Source) {}

  error(code: DiagnosticCode, at: Located, message: string): void {
    this.errors++;
    if (this.#listed.error === LIMITS.diagnostics) {
      this.refuse('limit', at, 'There are over 1,000 errors, and the rest are not listed.');
    }
    this.#add('error', code, at, message);
  }

  warn(code: DiagnosticCode, at: Located, message: string): void {
    if (this.#listed.warning < LIMITS.diagnostics) this.#add('warning', code, at, message);
  }

  /** Reports an error after which nothing can be read, and throws. */
  refuse(code: DiagnosticCode, at: Located, message: string): never {
    this.#add('error', code, at, message);
    throw this.#failure();
  }

  /** The candidate that is nearest to a name, if any is near. */
  nearest(name: string, candidates: readonly string[]): string | undefined {
    if (this.#effort < 0) return undefined;
    this.#effort -= candidates.length * name.length;
    return nearestName(name, candidates);
  }

  /** Throws if there was an error, and otherwise returns the warnings. */
  finish(): Diagnostic[] {
    if (this.errors > 0) throw this.#failure();
    return this.#sorted();
  }

  #add(severity: Diagnostic['severity'], code: string, { offset }: Located, text: string): void {
    // An anchored value is read once for each alias, but its fault is one.
    const key = `${offset} ${text}`;
    if (this.#found.has(key)) return;
    const { source } = this;
    const message = source.prefix(offset) + text;
    this.#listed[severity]++;
    this.#found.set(key, {
      severity,
      code,
      message,
      file: source.file,
      ...source.position(offset),
    });
  }

  #sorted(): Diagnostic[] {
    return [...this.#found.values()].sort((a, b) => a.line - b.line || a.column - b.column);
  }

  #failure(): RespoError {
    const diagnostics = this.#sorted();
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    const lines = errors
      .slice(0, SHOWN_IN_MESSAGE)
      .map((error) => formatDiagnostic(error, this.source.line(error.line)));
    if (errors.length > lines.length) {
      lines.push(`And ${errors.length - lines.length} more, in this error's "diagnostics".`);
    }
    return Object.assign(new RespoError('ERR_RESPO_POLICY', lines.join('\n')), { diagnostics });
  }
}
