// Drizzle and our adapter for it, in the version that this process tests.
import { VERSION } from './drizzle-drivers';

if (VERSION === '1.0') require('../../support/legacy.cjs').useLegacy('drizzle-orm');

export const orm = require('drizzle-orm');
export const adapter = require('@respo/drizzle');

/** The functions with which a schema for this kind of database is written. */
export function dialectOf(kind) {
  const name = kind === 'postgres' ? 'pg' : kind;
  const core = require(`drizzle-orm/${name}-core`);
  return {
    ...core,
    ...require(`@respo/drizzle/${name}`),
    table: core[`${name}Table`],
    int: core.int ?? core.integer,
  };
}

/** Each driver's client, with how to send it SQL and to close it. */
const CLIENTS = {
  async 'node-postgres'(url, { sole }) {
    const client = new (require('pg')[sole ? 'Client' : 'Pool'])({ connectionString: url });
    if (sole) await client.connect();
    client.on('error', () => {});
    return [client, async (...args) => (await client.query(...args)).rows, () => client.end()];
  },
  'postgres-js'(url) {
    const client = require('postgres')(url, { onnotice() {} });
    return [client, async (...args) => [...(await client.unsafe(...args))], () => client.end()];
  },
  async mysql2(url, { sole }) {
    const client = await require('mysql2/promise')[sole ? 'createConnection' : 'createPool'](url);
    return [client, async (...args) => (await client.query(...args))[0], () => client.end()];
  },
  'better-sqlite3'(url) {
    const client = new (require('better-sqlite3'))(url);
    const run = async (text, values = []) => {
      const statement = client.prepare(text);
      return statement.reader ? statement.all(values) : statement.run(values);
    };
    return [client, run, () => client.close()];
  },
  libsql(url) {
    const client = require('@libsql/client').createClient({ url: `file:${url}`, timeout: 20_000 });
    const run = async (sql, args = []) =>
      (await client.execute({ sql, args })).rows.map((row) => ({ ...row }));
    return [client, run, () => client.close()];
  },
};

/** Connects, and logs each statement of Drizzle's to `queries`. `sole` takes one connection in place of a pool. */
export async function connectDrizzle({ kind, url }, driver, { sole, ...options } = {}) {
  const [client, run, close] = await CLIENTS[driver](url, { sole });
  const queries = [];
  const logger = { logQuery: (text) => queries.push(text) };
  const db = require(`drizzle-orm/${driver}`).drizzle({ client, logger, ...options });
  if (kind === 'sqlite') await run('PRAGMA synchronous = OFF');
  const quoted = (text) => (kind === 'mysql' ? text.replaceAll('"', '`') : text);

  /** Runs SQL with `?` for each parameter and "double quotes" around names. */
  const sql = (text, values) => {
    let count = 0;
    return run(
      kind === 'postgres' && values ? text.replaceAll('?', () => `$${++count}`) : quoted(text),
      values,
    );
  };

  /** better-sqlite3 has one connection, and no asynchronous transaction but one that is begun by hand. */
  const byHand = async (work) => {
    await run('BEGIN IMMEDIATE');
    try {
      const result = await work(db);
      await run('COMMIT');
      return result;
    } catch (error) {
      await run('ROLLBACK');
      throw error;
    }
  };
  return {
    db,
    queries,
    sql,
    close,
    transaction: driver === 'better-sqlite3' ? byHand : (work) => db.transaction(work),
    sqlIn: (transaction, text) =>
      transaction[kind === 'sqlite' ? 'run' : 'execute'](orm.sql.raw(quoted(text))),
  };
}
