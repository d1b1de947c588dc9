// What can befall a transaction, done to the connections of the test's own database.
import mysql from 'mysql2/promise';
import pg from 'pg';
import { queryOnce } from '../../support/databases';

/** Resolves once a connection to the database waits for a lock. */
export async function untilBlocked({ kind, url }) {
  const waiting =
    kind === 'postgres'
      ? `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
      : `SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()
           AND info REGEXP '^(UPDATE|INSERT)' AND state <> 'closing tables'`;
  // MySQL does not say what a statement waits for, so it must be there twice in a row.
  for (let seen = 0; seen < 2;) seen = (await queryOnce(url, waiting)).length > 0 ? seen + 1 : 0;
}

/** Ends the connection of `transaction` from the server's side. */
export async function kill(app, transaction) {
  const { kind, url } = app.database;
  const own = kind === 'postgres' ? 'pg_backend_pid()' : 'CONNECTION_ID()';
  const [{ id }] = await app.sqlIn(transaction, `SELECT ${own} AS id`);
  await queryOnce(
    url,
    kind === 'postgres' ? `SELECT pg_terminate_backend(${id}, 5000)` : `KILL ${id}`,
  );
}

/** Makes `transaction` lose a deadlock over the rows 2 and 3 of `users`, and resolves to its error. */
export async function loseDeadlock(app, transaction) {
  const { kind, url } = app.database;
  const rival = kind === 'postgres' ? new pg.Client(url) : await mysql.createConnection(url);
  const touch = (id) => `UPDATE users SET name = CONCAT(name, '') WHERE id = ${id}`;
  try {
    if (kind === 'postgres') await rival.connect();
    await rival.query('BEGIN');
    // Postgres ends the one whose timer runs out first, and MySQL the one that has written less.
    if (kind === 'postgres') {
      await rival.query(`SET LOCAL deadlock_timeout = '1min'`);
      await app.sqlIn(transaction, `SET LOCAL deadlock_timeout = '5ms'`);
    } else {
      const rows = Array.from({ length: 300 }, (_, index) => `('ballast ${index}', '')`);
      await rival.query(`INSERT INTO checked (name, roles) VALUES ${rows.join()}`);
    }
    await app.sqlIn(transaction, touch(2));
    await rival.query(touch(3));
    const waiting = rival.query(touch(2));
    await untilBlocked(app.database);
    const error = await app.sqlIn(transaction, touch(3)).then(
      () => Promise.reject(new Error('The rival lost the deadlock.')),
      (lost) => lost,
    );
    await waiting;
    return error;
  } finally {
    await rival.end();
  }
}

/**
 * Turns on `innodb_snapshot_isolation` for the connection of `transaction` while `work` runs.
 * Newer releases of MariaDB have it on.
 */
export async function withSnapshotIsolation(app, transaction, work) {
  await app.sqlIn(transaction, 'SET SESSION innodb_snapshot_isolation = ON');
  try {
    return await work();
  } finally {
    await app.sqlIn(transaction, 'SET SESSION innodb_snapshot_isolation = DEFAULT').catch(() => {});
  }
}

/** Whether the server is a MariaDB that has `innodb_snapshot_isolation`. */
export async function hasSnapshotIsolation({ kind, url }) {
  return (
    kind === 'mysql' &&
    (await queryOnce(url, `SHOW VARIABLES LIKE 'innodb_snapshot_isolation'`)).length > 0
  );
}

/** Runs `work` without Sequelize's reports that it drops a connection. */
export async function quietly(work) {
  const { warn } = console;
  console.warn = () => {};
  try {
    return await work();
  } finally {
    console.warn = warn;
  }
}
