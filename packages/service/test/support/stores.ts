import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hashSync } from '@node-rs/argon2';
import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { createDatabase } from '../../../../test/support/databases';

export const KINDS = ['sqlite', 'postgres'];

/** A kind for a title, where the run on Postgres only confirms that on SQLite. */
export const quickOnSqlite = (kind) => (kind === 'sqlite' ? kind : `${kind} [slow]`);
export const PASSWORD = 'correct horse';

/** The cheapest settings, since the tests log in hundreds of times. */
const HASH = hashSync(PASSWORD, { memoryCost: 8, timeCost: 1 });

/** Registers hooks that run, last first, what the returned function is given. */
export function cleanUp(hook = afterEach) {
  const tasks = [];
  hook(async () => {
    while (tasks.length > 0) await tasks.pop()();
  });
  return (task) => void tasks.push(task);
}

/** An empty folder, which `later` removes. */
export function createFolder(later) {
  const folder = mkdtempSync(join(tmpdir(), 'respo-service-'));
  later(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function connect(kind, later) {
  if (kind === 'postgres') {
    const { url, drop } = await createDatabase('postgres');
    const client = new pg.Client(url);
    await client.connect();
    later(() => client.end().then(drop));
    const query = async (sql) => (await client.query(sql)).rows;
    return { url, query, exec: query };
  }
  const url = join(createFolder(later), 'respo.sqlite');
  let connection;
  const open = () => (connection ??= new Sqlite(url));
  later(() => connection?.close());
  const query = async (sql) => {
    const statement = open().prepare(sql);
    return statement.reader ? statement.all() : void statement.run();
  };
  return { url, query, exec: async (sql) => void open().exec(sql) };
}

/** An empty database, and a connection to it that does not go through the service. */
export async function createStore(kind, later) {
  const { url, query, exec } = await connect(kind, later);
  const insert = async (into, values) =>
    (await query(`INSERT INTO ${into} VALUES (${values}) RETURNING id`))[0].id;
  return {
    url,
    query,
    exec,
    addAccount: (name) => insert('respo_accounts (name, name_key)', `'${name}', '${name}'`),
    addUser: (name, roles, account = 1) =>
      insert(
        'respo_users (username, name_key, active, account_id, roles, password_hash, stamp)',
        `'${name}', '${name}', true, ${account}, '${roles}', '${HASH}', 'first'`,
      ),
    /** Everything that a request could change. */
    snapshot: async () => ({
      users: await query('SELECT * FROM respo_users ORDER BY id'),
      accounts: await query('SELECT * FROM respo_accounts ORDER BY id'),
      history: await query('SELECT * FROM respo_role_changes ORDER BY id'),
    }),
  };
}
