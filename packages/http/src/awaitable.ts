/** A value, or a promise of one. */
export type Awaitable<T> = T | PromiseLike<T>;

/** Whether a value has to be waited for. A check that waits for nothing makes no promise. */
export function isPending<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return typeof (value as Partial<PromiseLike<T>> | undefined)?.then === 'function';
}

/**
 * A callback's answer, or a promise of it. It never throws: that would leave the promise of an
 * earlier callback with nobody to hear of its failure.
 */
export function attempt(callback: () => unknown): unknown {
  try {
    const answer = callback();
    // A query builder runs its query at each `then`.
    return isPending(answer) ? Promise.resolve(answer) : answer;
  } catch (error) {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- handed on as it was thrown
    return Promise.reject(error);
  }
}
