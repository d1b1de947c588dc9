import { randomBytes } from 'node:crypto';
import mysql from 'mysql2/promise';
import pg from 'pg';

/** The servers that `npm test` found or started. */
export const SERVERS = { postgres: process.env.POSTGRES_URL, mysql: process.env.MYSQL_URL };

export const NO_MYSQL = 'MYSQL_URL is not set, and no container could be started';

/** Runs one statement on a connection of its own, and returns its rows. */
export async function queryOnce(url, sql) {
  if (url.startsWith('postgres')) {
    const client = new pg.Client(url);
    await client.connect();
    return (await client.query(sql).finally(() => client.end())).rows;
  }
  const connection = await mysql.createConnection(url);
  return (await connection.query(sql).finally(() => connection.end()))[0];
}

/** Makes an empty database on the `postgres` or `mysql` server. The caller drops it. */
export async function createDatabase(kind) {
  const server = SERVERS[kind];
  if (!server) throw new Error(`No ${kind} server: run the tests with "npm test".`);
  const name = `respo_test_${randomBytes(6).toString('hex')}`;
  await queryOnce(
    server,
    `CREATE DATABASE ${name}${kind === 'mysql' ? ' CHARACTER SET utf8mb4' : ''}`,
  );
  const url = new URL(server);
  url.pathname = `/${name}`;
  const force = kind === 'postgres' ? ' WITH (FORCE)' : '';
  return {
    url: url.href,
    drop: () => queryOnce(server, `DROP DATABASE IF EXISTS ${name}${force}`),
  };
}
