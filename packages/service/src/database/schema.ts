import { MigrationExecutor, type EntityManager } from 'typeorm';
import { Account, EndedSession, RoleChange, SigningKey, User } from './entities.js';
import { FirstTables } from './migrations/first-tables.js';
import { HistoryAndSearch } from './migrations/history-and-search.js';

/** The options of a `DataSource` that are the same for every database. */
export const SCHEMA = {
  entities: [Account, User, SigningKey, EndedSession, RoleChange],
  migrations: [FirstTables, HistoryAndSearch],
  migrationsTableName: 'respo_migrations',
};

/** The error for a command that needs a database which the service has made. */
export function noDatabase(place: string): Error {
  return new Error(`The service has no data in ${place}. Check it, or begin with "users add".`);
}

/** Runs the pending migrations, in the caller's transaction. */
export async function migrate({ dataSource, queryRunner }: EntityManager): Promise<void> {
  const executor = new MigrationExecutor(dataSource, queryRunner);
  const known = dataSource.migrations.map((migration) => migration.name);
  // An older release would ignore what a newer one stores, which may be a reason to deny.
  const newer = (await executor.getExecutedMigrations()).find(({ name }) => !known.includes(name));
  if (newer) {
    throw new Error(`A newer release has changed this database (${newer.name}). Please upgrade.`);
  }
  await executor.executePendingMigrations();
}
