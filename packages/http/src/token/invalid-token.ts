import { RespoError } from '@respo/core';

/** The same in each copy of this module that a bundler makes. */
const MARK = Symbol.for('RespoInvalidToken');

/**
 * What `bearer`, or a `getUser` of your own, throws for a bad token, and a guard turns into a 401.
 * It is thrown, not returned, so that no code can take it for a user, or for the lack of one.
 */
export class InvalidToken extends RespoError {
  /** For the framework's error handler, where `bearer` is called outside a guard. */
  declare readonly status: 401;

  static {
    Object.defineProperty(this.prototype, MARK, { value: true });
  }

  /** The caller is shown `message`. `cause` is for your log. */
  constructor(message = 'The token is not valid.', cause?: unknown) {
    super('ERR_RESPO_INVALID_VALUE', message, {
      status: 401,
      ...(cause !== undefined && { cause }),
    });
  }
}

/**
 * Whether any copy of this module made the error.
 * @internal
 */
export function isInvalidToken(error: unknown): error is InvalidToken {
  return MARK in Object(error);
}
