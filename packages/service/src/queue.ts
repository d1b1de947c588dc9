/** Runs a task once those given earlier have ended. */
export type Queue = <T>(task: () => Promise<T>) => Promise<T>;

/** A queue in which a failed task does not stop the next. */
export function createQueue(): Queue {
  let last: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = last.then(task);
    last = result.then(forget, forget);
    return result;
  };
}

function forget(): void {}
