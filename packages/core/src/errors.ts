import { brand } from './brand.js';

/** What went wrong, in a form that programs can rely on. Messages may change; codes do not. */
export type RespoErrorCode =
  | 'ERR_RESPO_UNKNOWN_ROLE'
  | 'ERR_RESPO_UNKNOWN_PERMISSION'
  | 'ERR_RESPO_INVALID_VALUE'
  | 'ERR_RESPO_CONSTRAINT'
  | 'ERR_RESPO_ROLE_NOT_HELD'
  | 'ERR_RESPO_NOT_ALLOWED'
  | 'ERR_RESPO_LAST_HOLDER'
  | 'ERR_RESPO_POLICY'
  | 'ERR_RESPO_MODEL_FORMAT'
  | 'ERR_RESPO_MODEL_NOT_FOUND'
  | 'ERR_RESPO_UNSAFE_SAVE'
  | 'ERR_RESPO_USAGE';

/** One problem in a policy. Lines and columns count from 1. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly message: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** The class of every error that respo throws. Errors of drivers and callbacks pass through unchanged. */
export class RespoError extends Error {
  override readonly name: string = 'RespoError';
  declare readonly code: RespoErrorCode;
  /** Every problem in the policy. Present when `code` is `ERR_RESPO_POLICY`. */
  declare readonly diagnostics?: readonly Diagnostic[];

  static {
    brand(this, 'RespoError');
  }

  constructor(code: RespoErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Shows a value in a message without running any of its code. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 200));
  return value == null ? String(value) : `a value of type ${typeof value}`;
}
