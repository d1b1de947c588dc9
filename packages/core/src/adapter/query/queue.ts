const tails = new WeakMap<object, Promise<unknown>>();

/** Runs `work` once all earlier work for the same `owner` has ended. */
export function queued<Result>(owner: object, work: () => Promise<Result>): Promise<Result> {
  const result = (tails.get(owner) ?? Promise.resolve()).then(work, work);
  tails.set(owner, result);
  return result;
}
