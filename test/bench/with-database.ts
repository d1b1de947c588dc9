import { openDatabase } from '../adapters/support/databases';
import { SERVERS } from '../support/databases';
import { seededRandom, shuffle } from './peers/random';
import { spreadOf } from './peers/spread';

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

/** Lets the contenders take turns, and gives the median and range of each in milliseconds. A contender's `after` is not timed. */
export async function spreads(contenders, rounds) {
  const entries = Object.entries(contenders).map(([name, run]) => ({ name, run, times: [] }));
  const random = seededRandom(1);
  for (let round = -1; round < rounds; round++) {
    for (const { run, times } of shuffle([...entries], random)) {
      const start = performance.now();
      await run();
      // The first round only warms up.
      if (round >= 0) times.push(performance.now() - start);
      await run.after?.();
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, spreadOf(times)]));
}

/** As `spreads`, with the medians alone. */
export async function medians(contenders, rounds) {
  const entries = Object.entries(await spreads(contenders, rounds));
  return Object.fromEntries(entries.map(([name, { median }]) => [name, median]));
}

export function run(main) {
  main().catch((error) => {
    console.error(error);
    process.exit(1);
  });
}
