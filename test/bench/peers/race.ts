import { seededRandom, shuffle } from './random';
import { spreadOf } from './spread';

const AsyncFunction = (async () => {}).constructor;

/** In its turn a contender goes through the questions this often, or as often as fits in the time. */
const TURN = { passes: 8, milliseconds: 16 };
const WARM_UP_ROUNDS = 3;

/** Compiles a contender into a loop that shares no call site, so no type feedback, with another. */
function loopOf({ library, measure, code, scope }, questions) {
  const fields = Object.keys(questions).filter((field) => code.match(/\w+/g).includes(field));
  const body = `// ${library}, ${measure}
    const [${fields.map((field) => `${field}s`)}] = [${fields.map((field) => `questions.${field}`)}];
    for (let i = 0; i < results.length; i++) {
      const cell = cells[i]${fields.map((field) => `, ${field} = ${field}s[i]`).join('')};
      results[i] = +(${code});
    }`;
  const make = code.includes('await') ? AsyncFunction : Function;
  const loop = make('questions', 'cells', 'results', body);
  return new Function(...Object.keys(scope), `return ${loop}`)(...Object.values(scope));
}

/** For each measure, what makes the cell of a question's user. Each is decoded from bytes, as by a driver. */
function cellMakers(cells) {
  const bytes = cells.map((cell) => Buffer.from(cell));
  let count = 0;
  return {
    held: () => '',
    stored: (user) => bytes[user].toString(),
    // A name that the policy lacks changes no answer.
    unseen: (user) => Buffer.from(`${cells[user]},retired_${count++}`).toString(),
  };
}

/**
 * Times the contenders in turns, and throws at a wrong answer. Returns, by measure and library, the
 * nanoseconds a check in the median, the fastest and the slowest round of the library's faster way.
 */
export async function race(contenders, { cells, questions }, rounds) {
  const makers = cellMakers(cells);
  const results = new Uint8Array(questions.user.length);

  async function pass({ library, measure, code, loop }) {
    const fresh = questions.user.map(makers[measure]);
    results.fill(2);
    const start = performance.now();
    await loop(questions, fresh, results);
    const elapsed = performance.now() - start;
    const wrong = questions.answer.findIndex((answer, i) => results[i] !== +answer);
    if (wrong >= 0) {
      const question = `${questions.name[wrong]} for ${cells[questions.user[wrong]]}`;
      throw new Error(`${library} gave a wrong answer about ${question}, with ${code}`);
    }
    return elapsed;
  }

  async function turn(runner) {
    let [passes, elapsed] = [0, 0];
    for (; passes < TURN.passes && elapsed < TURN.milliseconds; passes++)
      elapsed += await pass(runner);
    return (elapsed * 1e6) / (passes * results.length);
  }

  const runners = contenders.map((each) => ({ ...each, loop: loopOf(each, questions), times: [] }));
  const random = seededRandom(1);
  for (let round = -Math.min(WARM_UP_ROUNDS, rounds); round < rounds; round++) {
    for (const runner of shuffle(runners, random)) {
      const nanoseconds = await turn(runner);
      if (round >= 0) runner.times.push(nanoseconds);
    }
  }

  const figures = {};
  for (const { measure, library, times } of runners) {
    const [spread, libraries] = [spreadOf(times), (figures[measure] ??= {})];
    if (spread.median < (libraries[library]?.median ?? Infinity)) libraries[library] = spread;
  }
  return figures;
}
