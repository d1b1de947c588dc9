// The smallest adapter: a table `t` in SQLite, whose `where` is an object of numbers.
import Database from 'better-sqlite3';
import { createTable } from '@respo/core/adapter';

/**
 * A table with a row for each `[orgId, userId, cell]`. Each entry of its `rival` is SQL of another writer, which
 * gets in before one of our writes. `column` and `driver` replace parts of what the adapter says.
 */
export function sqliteTable(rows, options, { column, driver, key = 'INTEGER PRIMARY KEY' } = {}) {
  const database = new Database(':memory:').exec(
    `CREATE TABLE t (id ${key}, orgId, userId, active DEFAULT 1, roles TEXT)`,
  );
  const insert = database.prepare('INSERT INTO t (id, orgId, userId, roles) VALUES (?, ?, ?, ?)');
  database.transaction(() => rows.forEach((row, at) => insert.run(BigInt(at + 1), ...row)))();
  const [rival, sent] = [[], []];
  const prepare = (statement) => (sent.push(statement.join('')), database.prepare(sent.at(-1)));
  const adapter = {
    column: { name: 't.roles', dialect: 'sqlite', isNullable: true, ...column },
    keys: { table: [], context: [] },
    filter: (sql) => sql('sqlite', 'roles'),
    open: () => ({
      ...{ dialect: 'sqlite', table: 't', column: 'roles', key: ['id'], pool: database },
      select: (where) => ({
        condition: Object.entries({ ...(where !== 'all' && where), active: 1 })
          .map((pair) => `t.${pair.join(' = ')}`)
          .join(' AND '),
      }),
      query: async (statement) => prepare(statement).all(),
      async write(statement) {
        database.exec(rival.shift() ?? '');
        return prepare(statement).run().changes;
      },
      ...driver,
    }),
  };
  const cells = () => database.prepare('SELECT roles FROM t ORDER BY rowid').pluck().all();
  return { ...createTable(adapter, { shape: 'text', ...options }), database, rival, sent, cells };
}
