import { once, type EventEmitter } from 'node:events';
import type { Address } from '../address.js';
import { loadDriver } from '../driver.js';
import type { Connection } from '../engine.js';

interface Mysql2 {
  createConnection(options: object): EventEmitter & {
    query(query: object): EventEmitter;
    end(done: () => void): void;
  };
}

export async function connect({ location }: Address): Promise<Connection> {
  const connection = loadDriver<{ mysql2: Mysql2 }>('mysql2').mysql2!.createConnection({
    uri: location,
    // These come before the URL's own, which are meant for the application.
    charset: 'utf8mb4',
  });
  // The query that is under way is not told that the connection was lost.
  let fail: (error: unknown) => void = () => {};
  connection.on('error', (error) => fail(error));
  await once(connection, 'connect');
  return {
    each: (sql, take) =>
      new Promise((resolve, reject) => {
        fail = reject;
        const query = connection.query({ sql, rowsAsArray: false, nestTables: false });
        query.on('result', take).on('error', reject).on('end', resolve);
      }),
    close: () => connection.end(() => {}),
  };
}
