import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import Database from 'better-sqlite3';
import { expect } from 'chai';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { BIN } from '../../packages/cli/test/project';
import { describeOnDatabases } from '../adapters/support/databases';

/** The example policy is the default one here, and the checkout's drivers are the project's. */
const EXAMPLES = resolve(__dirname, '../../docs/examples');

/** Runs the command. It does not block, since a test may be the server. */
export function respo(args, { env = {}, node = [], ...options } = {}) {
  return new Promise((done) =>
    execFile(
      process.execPath,
      [...node, BIN, ...args],
      {
        cwd: EXAMPLES,
        maxBuffer: 2 ** 28,
        env: { ...process.env, DATABASE_URL: undefined, TERM: 'xterm', ...env },
        ...options,
      },
      (error, stdout, stderr) => done({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

/** One connection. `run` sends SQL as it is; `sql` takes `?` for a value, and "double quotes" around a name. */
export async function connect({ kind, url }) {
  let run, close;
  if (kind === 'sqlite') {
    const file = new Database(url);
    file.pragma('synchronous = OFF');
    close = () => file.close();
    run = async (text, values = []) => {
      const statement = file.prepare(text);
      return statement.reader ? statement.all(values) : statement.run(values);
    };
  } else if (kind === 'postgres') {
    const client = new pg.Client(url);
    await client.connect();
    close = () => client.end();
    run = async (text, values) => (await client.query(text, values)).rows;
  } else {
    const connection = await mysql.createConnection(url);
    close = () => connection.end();
    run = async (text, values) => (await connection.query(text, values))[0];
  }
  const sql = (text, values) => {
    let count = 0;
    if (kind === 'postgres' && values) text = text.replaceAll('?', () => `$${++count}`);
    // Strings are left as they are.
    const quote = (part) => (part === '"' ? '`' : part);
    return run(kind === 'mysql' ? text.replace(/'[^']*'|"/g, quote) : text, values);
  };
  return { run, sql, close };
}

/** `describe`, once for each database. `body` gets it with a connection, and each test finds no table `users`. */
export function describeTables(title, body, kinds) {
  describeOnDatabases(
    title,
    (database) => {
      before(async () => Object.assign(database, await connect(database)));
      beforeEach(() =>
        database.sql(`DROP TABLE IF EXISTS users${database.kind === 'postgres' ? ' CASCADE' : ''}`),
      );
      after(() => database.close());

      /** Makes `users`, with `column` as its `roles`, and a row for each value. */
      database.create = async (column, values = [], more = '') => {
        await database.sql(
          `CREATE TABLE users (id integer NOT NULL, roles ${column}, PRIMARY KEY (id)${more})`,
        );
        for (const [index, value] of values.entries()) await database.insert(index + 1, value);
      };
      database.insert = (id, value) =>
        database.sql('INSERT INTO users (id, roles) VALUES (?, ?)', [id, value]);
      database.rows = () => database.sql('SELECT * FROM users ORDER BY id');
      database.text = (...args) =>
        respo(['audit', '--table', 'users', '--database', database.url, ...args]);
      database.audit = async (...args) => {
        const { status, stdout, stderr } = await database.text('--json', ...args);
        expect(stderr).to.equal('');
        return { status, ...JSON.parse(stdout) };
      };
      /** Runs every statement, as a shell that goes on after an error does, and returns the errors. */
      database.runAll = async (statements) => {
        const errors = [];
        for (const statement of statements)
          await database.run(statement).catch((error) => errors.push(error.message));
        return errors;
      };
      body(database);
    },
    kinds,
  );
}
