import { Client } from 'pg';
import { DataSource } from 'typeorm';
import { messageOf } from '../problem.js';
import { createQueue } from '../queue.js';
import { NoConnection, type Engine, type Work } from './engine.js';
import { noDatabase, SCHEMA } from './schema.js';

/** How long a request waits for a connection, and then for its answers. */
const TIME_LIMIT_MS = 5000;

/** The advisory lock that every instance takes to write: "respo" in ASCII. */
const WRITE_LOCK = 0x726573706f;

const APPLICATION = 'respo-service';

/** The part of pg's connection that is used here. */
interface Connection {
  readonly processID: number;
  end(): Promise<void>;
}

/** Connects to a database that other instances may share. Without `create`, it must be the service's. */
export async function openPostgres(url: string, create: boolean): Promise<Engine> {
  const dataSource = await new DataSource({
    ...SCHEMA,
    type: 'postgres',
    url,
    applicationName: APPLICATION,
    connectTimeoutMS: TIME_LIMIT_MS,
    installExtensions: false,
  }).initialize();

  const goodbyes = new Set<Promise<unknown>>();

  /**
   * The driver's own query timeout would hand the connection back to the pool, still stuck and
   * perhaps in a transaction. Ending it fails the query, and the pool discards it.
   */
  function giveUp(client: Connection): void {
    void client.end();
    const goodbye = Promise.allSettled([endBackend(url, client.processID)]);
    goodbyes.add(goodbye);
    void goodbye.then(() => goodbyes.delete(goodbye));
  }

  async function connected<T>(work: Work<T>, patient = false): Promise<T> {
    const runner = dataSource.createQueryRunner();
    const client = (await runner.connect().catch((error: unknown) => {
      throw new NoConnection(messageOf(error));
    })) as Connection;
    const timer = patient ? undefined : setTimeout(() => giveUp(client), TIME_LIMIT_MS);
    try {
      return await work(runner.manager);
    } finally {
      clearTimeout(timer);
      await runner.release();
    }
  }

  const locked =
    <T>(work: Work<T>, patient = false): Work<T> =>
    (outer) =>
      // At a stricter level, the transaction would see the data as it was before it got the lock.
      outer.transaction('READ COMMITTED', async (manager) => {
        // The timeouts free the lock if this instance vanishes, or cannot reach its backend to end it.
        await manager.query(
          `SET LOCAL idle_in_transaction_session_timeout = ${TIME_LIMIT_MS};
           ${patient ? '' : `SET LOCAL statement_timeout = ${TIME_LIMIT_MS};`}
           SELECT pg_advisory_xact_lock(${WRITE_LOCK})`,
        );
        return work(manager);
      });

  const hasTables: Work<boolean> = (manager) =>
    manager.queryRunner!.hasTable(SCHEMA.migrationsTableName);
  try {
    if (!create && !(await connected(hasTables))) throw noDatabase('this Postgres database');
  } catch (error) {
    await dataSource.destroy();
    throw error;
  }

  // Writers wait here, not at the lock, where they would use up the connections that readers need.
  const queue = createQueue();
  return {
    read: (work) => connected(work),
    write: (work, options) =>
      queue(() => connected(locked(work, options?.patient), options?.patient)),
    // No SQLSTATE means the network. The classes: connection, resources, operator, system, read-only.
    isOutage: (code) =>
      !/^(\d\w|F0|HV|P0|XX)\w{3}$/.test(code) || /^(08|5[378]|25006|25P03)/.test(code),
    close: () => queue(() => Promise.all(goodbyes).then(() => dataSource.destroy())),
  };
}

/**
 * A backend that waits for a lock does not notice that its client has gone. This takes a connection
 * of its own, since all of the pool's may be waiting too.
 */
async function endBackend(url: string, pid: number): Promise<void> {
  const client = new Client({
    connectionString: url,
    application_name: APPLICATION,
    connectionTimeoutMillis: TIME_LIMIT_MS,
    query_timeout: TIME_LIMIT_MS,
  });
  // The query fails with the same error.
  client.on('error', () => {});
  try {
    await client.connect();
    // Behind a pooler the number is made up, and must not end the backend of another program.
    await client.query(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
       WHERE pid = $1 AND application_name = current_setting('application_name')`,
      [pid],
    );
  } finally {
    await client.end();
  }
}
