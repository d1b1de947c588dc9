import { RespoError } from '@respo/core';
import type { Dialect } from '@respo/core/adapter';
import type { DataSource } from 'typeorm';

const DIALECTS = new Map<string, Dialect>([
  ['postgres', 'postgres'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['better-sqlite3', 'sqlite'],
  ['sqlite', 'sqlite'],
]);

/** The SQL that a data source speaks, if roles can be kept safe on its database. */
export function knownDialectOf({ options: { type } }: DataSource): Dialect | undefined {
  return DIALECTS.get(type);
}

/** The SQL that a data source speaks. Throws for a database on which roles could not be kept safe. */
export function dialectOf({ options: { type } }: DataSource): Dialect {
  const dialect = DIALECTS.get(type);
  if (dialect) return dialect;
  throw new RespoError(
    'ERR_RESPO_USAGE',
    `Roles columns work on ${[...DIALECTS.keys()].join(', ')}; this data source is "${type}".`,
  );
}

/** A value that is equal for data sources that are set up for one database. */
export function databaseOf(dataSource: DataSource): unknown {
  const { url, host, port, database, replication } = dataSource.options as unknown as Record<
    string,
    unknown
  >;
  return database === ':memory:' || replication
    ? dataSource
    : JSON.stringify([url, host, port, database]);
}
