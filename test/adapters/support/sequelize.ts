import { Sequelize } from 'sequelize';

/** Connects, and logs each statement to `queries`. */
export function connectSequelize(database, { Class = Sequelize, ...options } = {}) {
  const queries = [];
  const common = {
    logging: (sql) => queries.push(sql.replace(/^Executing \(.*?\): /, '')),
    ...options,
  };
  const sequelize =
    database.kind === 'sqlite'
      ? new Class({ dialect: 'sqlite', storage: database.url, ...common })
      : new Class(database.url.replace(/^mysql:/, `${options.dialect ?? 'mysql'}:`), common);

  /** Runs SQL with `?` for each parameter and "double quotes" around names. */
  const sql = (text, bind = []) => {
    let count = 0;
    text = text.replaceAll('?', () => `$${++count}`);
    return sequelize.query(database.kind === 'mysql' ? text.replaceAll('"', '`') : text, {
      bind: bind.length > 0 ? bind : undefined,
      type: /^(SELECT|EXPLAIN)/.test(text) ? 'SELECT' : 'RAW',
    });
  };
  return { sequelize, queries, sql };
}
