// A search, and a user's history, against a plain page of users, in a database that is large.
import { randomInt } from 'node:crypto';
import Sqlite from 'better-sqlite3';
import pg from 'pg';

const FIRST = ['Ada', 'Grace', 'Alan', 'Edsger', 'Barbara', 'Donald', 'Margaret', 'Dennis'];

/** Adds users to the first account, and ten changes for each. The second user has a hundredth of all. */
export async function fill(url, users) {
  const numbers = (last) =>
    `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${last})`;
  const first = `CASE i % 8 ${FIRST.map((name, n) => `WHEN ${n} THEN '${name}'`).join(' ')} END`;
  const [name, full] = [`'user' || i || '@example.com'`, `${first} || ' Surname' || (i % 5000)`];
  const sql = `
    ${numbers(users)}
    INSERT INTO respo_users
      (username, name_key, full_name, search_key, active, account_id, roles, password_hash, stamp)
    SELECT ${name}, ${name}, ${full}, lower(${name} || '…' || ${full}), true, 1, 'member',
      (SELECT password_hash FROM respo_users WHERE id = 1), 'sixteen letters!' FROM n;
    ${numbers(10 * users)}
    INSERT INTO respo_role_changes (user_id, by_id, at, added, removed)
    SELECT CASE WHEN i % 100 = 0 THEN 2 ELSE 3 + i % ${users - 1} END, 1,
      '2026-01-01T00:00:00.000Z', 'manager', 'member' FROM n;`;
  if (!url.startsWith('postgres')) return void new Sqlite(url).exec(sql).close();
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql);
  await client.query('VACUUM ANALYZE');
  await client.end();
}

/** The times of each request, in milliseconds. They take turns, one at a time. */
export async function timeLists(service, token, users, rounds) {
  const paths = {
    'a plain page of users': () => '/users',
    'q, one match': () => `/users?q=USER${randomInt(1, users)}@`,
    'q, no match': () => '/users?q=example.org',
    'q, an eighth match': () => '/users?q=grace',
    'q, all match': () => '/users?q=example',
    'q in one account, one match': () => `/users?account_id=1&q=USER${randomInt(1, users)}@`,
    'a usual history': () => `/users/${randomInt(3, users)}/history`,
    'the longest history': () => '/users/2/history',
  };
  const times = Object.fromEntries(Object.keys(paths).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, path] of Object.entries(paths)) {
      const began = performance.now();
      const answer = await fetch(service + path(), {
        headers: { authorization: `Bearer ${token}` },
      });
      const { total } = await answer.json();
      times[name].push(performance.now() - began);
      if (!answer.ok || (total === 0) !== (name === 'q, no match')) {
        throw new Error(`${name} gave ${answer.status}, with a total of ${total}.`);
      }
    }
  }
  return times;
}
