import { openDatabase } from '../adapters/support/databases';
import { SERVERS } from '../support/databases';
import { seededRandom } from './peers/random';

export const quick = process.argv.includes('--quick');

/** Runs `work` on an empty database, on a server found or started as for the tests. */
export async function withDatabase(kind, work) {
  const { findMysql, findPostgres } = await import('../../scripts/test/servers.mjs');
  const server = kind === 'sqlite' ? {} : await (kind === 'mysql' ? findMysql() : findPostgres());
  if (kind !== 'sqlite' && !server.url) return console.log(`${kind}: ${server.source}`);
  SERVERS[kind] = server.url;
  try {
    const database = await openDatabase(kind);
    try {
      await work(database);
    } finally {
      await database.drop();
    }
  } finally {
    await server.stop?.();
  }
}

/** Lets the contenders take turns, and gives the median of each in milliseconds. A contender's `after` is not timed. */
export async function medians(contenders, rounds) {
  const entries = Object.entries(contenders).map(([name, run]) => ({ name, run, times: [] }));
  const random = seededRandom(1);
  for (let round = -1; round < rounds; round++) {
    // In a fixed order, one contender would always collect the garbage of the same other one.
    for (let left = entries.length; left > 0; left--)
      entries.push(...entries.splice(random(left), 1));
    for (const { run, times } of entries) {
      const start = performance.now();
      await run();
      // The first round only warms up.
      if (round >= 0) times.push(performance.now() - start);
      await run.after?.();
    }
  }
  return Object.fromEntries(
    entries.map(({ name, times }) => [name, times.sort((a, b) => a - b)[rounds >> 1]]),
  );
}

export function run(main) {
  main().catch((error) => {
    console.error(error);
    process.exit(1);
  });
}
