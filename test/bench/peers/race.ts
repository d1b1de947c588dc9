const AsyncFunction = (async () => {}).constructor;

/** A slow contender gets only as many questions a round as it answers in this time. */
const ROUND_MILLISECONDS = 8;

/** Compiles a contender into a loop that shares no call site, so no type feedback, with another. */
function loopOf({ library, code, scope }) {
  const body = `// ${library}
    const { users, names, subjects, actions } = questions;
    for (let i = 0; i < count; i++) {
      const user = users[from + i], name = names[from + i];
      const subject = subjects[from + i], action = actions[from + i];
      const cell = cells[i];
      results[i] = +(${code});
    }`;
  const make = code.includes('await') ? AsyncFunction : Function;
  const loop = make('questions', 'from', 'count', 'cells', 'results', body);
  return new Function(...Object.keys(scope), `return ${loop}`)(...Object.values(scope));
}

/**
 * Times the contenders in turns, each round on the next batch of questions, and throws at a wrong
 * answer. Returns the nanoseconds a check in each library's best round, by measure and library.
 */
export async function race(contenders, { cells, questions }, { batch, passes }) {
  const bytes = cells.map((cell) => Buffer.from(cell));
  const results = new Uint8Array(batch);

  async function round(runner, from) {
    const { library, measure, code, loop, count } = runner;
    const users = questions.users.slice(from, from + count);
    const fresh = users.map((user) => (measure === 'stored' ? bytes[user].toString() : ''));
    results.fill(2);
    const start = performance.now();
    await loop(questions, from, count, fresh, results);
    const elapsed = performance.now() - start;
    const wrong = users.findIndex((_, i) => results[i] !== +questions.answers[from + i]);
    if (wrong >= 0) {
      const question = `${questions.names[from + wrong]} for ${cells[users[wrong]]}`;
      throw new Error(`${library} gave a wrong answer about ${question}, with ${code}`);
    }
    return elapsed / count;
  }

  const runners = contenders.map((contender) => ({
    ...contender,
    loop: loopOf(contender),
    count: 64,
  }));
  for (const runner of runners) {
    for (let step = 0; step < 8; step++) {
      await round(runner, 0);
      const affordable = Math.floor(ROUND_MILLISECONDS / (await round(runner, 0)));
      runner.count = Math.max(runner.count, Math.min(affordable, runner.count * 8, batch));
    }
  }

  const best = { held: {}, stored: {} };
  // Pass 0 is not timed: it checks every answer, and fills every cache.
  for (let pass = 0; pass <= passes; pass++) {
    for (const runner of runners) {
      // Several rounds in a row, since the first finds the CPU's caches full of another's data.
      for (let from = 0; from < questions.users.length; from += batch) {
        const nanoseconds = (await round(runner, from)) * 1e6;
        const times = best[runner.measure];
        if (pass > 0)
          times[runner.library] = Math.min(nanoseconds, times[runner.library] ?? Infinity);
      }
    }
  }
  return best;
}
