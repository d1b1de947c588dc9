import { DataSource } from 'typeorm';
import { messageOf } from '../problem.js';
import { createQueue } from '../queue.js';
import { NoConnection, type Engine, type Work } from './engine.js';
import { SCHEMA } from './schema.js';

/** How long a request waits for a connection, and then for its answers. */
const TIME_LIMIT_MS = 5000;

/** The advisory lock that every instance takes to write: "respo" in ASCII. */
const WRITE_LOCK = 0x726573706f;

/** Connects to a Postgres database, which other instances may share. */
export async function openPostgres(url: string): Promise<Engine> {
  const dataSource = await new DataSource({
    ...SCHEMA,
    type: 'postgres',
    url,
    applicationName: 'respo-service',
    connectTimeoutMS: TIME_LIMIT_MS,
    installExtensions: false,
  }).initialize();

  async function connected<T>(work: Work<T>, patient = false): Promise<T> {
    const runner = dataSource.createQueryRunner();
    const client = (await runner.connect().catch((error: unknown) => {
      throw new NoConnection(messageOf(error));
    })) as { end(): Promise<void> };
    // The driver's own query timeout would hand the connection back to the pool, still stuck and
    // perhaps in a transaction. Ending it fails the query, and the pool discards it.
    const timer = patient ? undefined : setTimeout(() => void client.end(), TIME_LIMIT_MS);
    try {
      return await work(runner.manager);
    } finally {
      clearTimeout(timer);
      await runner.release();
    }
  }

  const locked =
    <T>(work: Work<T>): Work<T> =>
    (outer) =>
      // At a stricter level, the transaction would see the data as it was before it got the lock.
      outer.transaction('READ COMMITTED', async (manager) => {
        // The timeout frees the lock if this instance vanishes while it holds it.
        await manager.query(
          `SELECT set_config('idle_in_transaction_session_timeout', '${TIME_LIMIT_MS}', true), pg_advisory_xact_lock(${WRITE_LOCK})`,
        );
        return work(manager);
      });

  // Writers wait here, not at the lock, where they would use up the connections that readers need.
  const queue = createQueue();
  return {
    read: (work) => connected(work),
    write: (work, options) => queue(() => connected(locked(work), options?.patient)),
    // No SQLSTATE means the network. The classes: connection, resources, operator, system, read-only.
    isOutage: (code) =>
      !/^(\d\w|F0|HV|P0|XX)\w{3}$/.test(code) || /^(08|5[378]|25006|25P03)/.test(code),
    close: () => queue(() => dataSource.destroy()),
  };
}
