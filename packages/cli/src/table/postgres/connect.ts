import type { EventEmitter } from 'node:events';
import type { Address } from '../address.js';
import { loadDriver } from '../driver.js';
import type { Connection } from '../engine.js';

interface Pg {
  Client: new (options: object) => EventEmitter & {
    connect(): Promise<unknown>;
    query(query: EventEmitter): unknown;
    end(): Promise<void>;
  };
  Query: new (sql: string) => EventEmitter;
}

export async function connect({ location }: Address): Promise<Connection> {
  const { Client, Query } = loadDriver<{ pg: Pg }>('pg').pg!;
  const client = new Client({
    connectionString: location,
    keepAlive: true,
    fallback_application_name: 'respo',
  });
  // The query that is under way gets the error too.
  client.on('error', () => {});
  await client.connect();
  return {
    // Not a cursor, for which Postgres would use only one core.
    each: (sql, take) =>
      new Promise((resolve, reject) => {
        client.query(new Query(sql).on('row', take).on('error', reject).on('end', resolve));
      }),
    close: () => void client.end().catch(() => {}),
  };
}
