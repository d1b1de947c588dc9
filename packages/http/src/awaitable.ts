/** A value, or a promise of one. */
export type Awaitable<T> = T | PromiseLike<T>;

/** Goes on with a value at once, or when it arrives. A check that waits for nothing makes no promise. */
export function after<T, U>(
  value: Awaitable<T>,
  next: (value: T) => U | Promise<U>,
): U | Promise<U> {
  const pending = typeof (value as Partial<PromiseLike<T>> | undefined)?.then === 'function';
  return pending ? Promise.resolve(value).then(next) : next(value as T);
}
