import { chmodSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { createQueue } from '../queue.js';
import type { Engine, Work } from './engine.js';
import { noDatabase, SCHEMA } from './schema.js';

/** The part of better-sqlite3's connection that is used here. */
interface Connection {
  readonly inTransaction: boolean;
  exec(sql: string): void;
  prepare(sql: string): { get(value: string): unknown };
  close(): void;
}

/** Opens an SQLite file, and keeps it to its owner. Without `create`, it must be the service's. */
export async function openSqlite(file: string, create: boolean): Promise<Engine> {
  const onDisk = file !== ':memory:';
  if (!create && !existsSync(file)) throw noDatabase(file);
  if (onDisk) createPrivately(file);
  const dataSource = await new DataSource({
    ...SCHEMA,
    type: 'better-sqlite3',
    database: file,
    prepareDatabase: async (connection: Connection) => {
      try {
        const table = 'SELECT 1 FROM sqlite_master WHERE name = ?';
        if (!create && !connection.prepare(table).get(SCHEMA.migrationsTableName)) {
          throw noDatabase(file);
        }
        await useDurableLog(connection);
        if (onDisk) keepPrivate(file);
        // Up to 64 MiB. A search reads every user, at twice the cost if they do not fit.
        connection.exec('PRAGMA cache_size = -65536');
      } catch (error) {
        connection.close();
        throw error;
      }
    },
  }).initialize();
  const runner = dataSource.createQueryRunner();
  const connection = (await runner.connect()) as Connection;

  async function transaction<T>(work: Work<T>): Promise<T> {
    await runner.startTransaction();
    try {
      // TypeORM's BEGIN takes no lock, so another process could write between a check and its write.
      await runner.query('ROLLBACK');
      await runner.query('BEGIN IMMEDIATE');
      const result = await work(runner.manager);
      await runner.commitTransaction();
      return result;
    } catch (error) {
      // SQLite ends a transaction by itself on some errors. TypeORM's rollback would then fail, and
      // it would take every later transaction for a nested one, and never commit.
      if (!connection.inTransaction) connection.exec('BEGIN');
      await runner.rollbackTransaction();
      throw error;
    }
  }

  // There is one connection, so a read beside a transaction would see what may yet be undone.
  const queue = createQueue();
  return {
    read: (work) => queue(() => work(runner.manager)),
    write: (work) => queue(() => transaction(work)),
    isOutage: (code) => /^SQLITE_(BUSY|IOERR|FULL|CANTOPEN|READONLY|CORRUPT|NOTADB)/.test(code),
    close: () => queue(() => dataSource.destroy()),
  };
}

function createPrivately(file: string): void {
  mkdirSync(dirname(file), { recursive: true });
  try {
    // Only a new file is opened: closing an existing one would drop this process's locks on it.
    writeFileSync(file, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

function keepPrivate(file: string): void {
  for (const path of [file, `${file}-wal`, `${file}-shm`]) {
    if (existsSync(path) && statSync(path).mode & 0o077) chmodSync(path, 0o600);
  }
}

/** A write-ahead log lets the commands run beside the server; FULL syncs it at each commit. */
async function useDurableLog(connection: Connection): Promise<void> {
  // When two processes switch a new file at once, SQLite fails one of them without waiting.
  for (let tries = 5; ; tries--) {
    try {
      return connection.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
    } catch (error) {
      if ((error as { code?: string }).code !== 'SQLITE_BUSY' || tries === 1) throw error;
      await sleep(100);
    }
  }
}
