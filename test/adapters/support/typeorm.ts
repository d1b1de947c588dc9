// TypeORM and our adapter for it, in the version that this process tests.
if (process.env.RESPO_TYPEORM === '0.3') require('../../support/legacy.cjs').useLegacy('typeorm');

export const typeorm = require('typeorm');
export const adapter = require('@respo/typeorm');
export const VERSION = process.env.RESPO_TYPEORM ?? '1';

/** Connects, creates the tables, and logs each statement to `queries`. */
export async function connectTypeorm(database, entities, options = {}) {
  const queries = [];
  const quiet = () => {};
  const logger = {
    logQuery: (sql) => queries.push(sql),
    logQueryError: quiet,
    logQuerySlow: quiet,
    logSchemaBuild: quiet,
    logMigration: quiet,
    log: quiet,
  };
  const place =
    database.kind === 'sqlite'
      ? { type: 'better-sqlite3', database: database.url }
      : { type: database.kind === 'mysql' ? 'mariadb' : 'postgres', url: database.url };
  const dataSource = new typeorm.DataSource({
    ...place,
    entities,
    subscribers: [adapter.RespoSubscriber],
    synchronize: true,
    logger,
    ...options,
  });
  await dataSource.initialize();
  if (database.kind === 'sqlite') await dataSource.query('PRAGMA synchronous = OFF');

  /** Runs SQL with `?` for each parameter and "double quotes" around names. */
  const sql = (text, parameters = []) => {
    let count = 0;
    if (database.kind === 'postgres') text = text.replaceAll('?', () => `$${++count}`);
    return dataSource.query(
      database.kind === 'mysql' ? text.replaceAll('"', '`') : text,
      parameters,
    );
  };
  return { dataSource, queries, sql };
}
