import { getSystemErrorMap } from 'node:util';
import { RespoError } from '@respo/core';

/** The exit statuses. `no` is a command's own answer, such as a denial or a difference. */
export const EXIT = { ok: 0, no: 1, trouble: 2 } as const;

/** An error for something that the user can put right. */
export function usageError(message: string): RespoError {
  return new RespoError('ERR_RESPO_USAGE', message);
}

/** Runs `work` on a file, and turns a failure of the system into a sentence that names the file. */
export function onFile<T>(verb: 'read' | 'write', path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw usageError(`Cannot ${verb} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
  }
}

/** Whether an error is the compiler's refusal of a policy. */
export function isBadPolicy(
  error: unknown,
): error is RespoError & Required<Pick<RespoError, 'diagnostics'>> {
  return error instanceof RespoError && error.code === 'ERR_RESPO_POLICY';
}
