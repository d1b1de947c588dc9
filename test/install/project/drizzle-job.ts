// Drizzle with no driver, as on an edge runtime: every query is answered with one row.
import { RespoClient, RespoError } from '@respo/core';
import { addRole, grantRole, hasPermission } from '@respo/drizzle';
import { respoColumn } from '@respo/drizzle/sqlite';
import { eq } from 'drizzle-orm';
import { integer, sqliteTable } from 'drizzle-orm/sqlite-core';
import { drizzle } from 'drizzle-orm/sqlite-proxy';
import { respoModel as model } from './respo-model.js';

export const users = sqliteTable('users', {
  id: integer().primaryKey(),
  roles: respoColumn({ model }),
});
const db = drizzle(async () => ({ rows: [[1, 'staff']] }));

export const everybody = () => db.select().from(users);
export const promote = (id: number) => grantRole(db, users.roles, eq(users.id, id), 'admin', model);

async function main() {
  const [user] = await db
    .select()
    .from(users)
    .where(hasPermission(users.roles, 'user.update', model));
  let stale;
  try {
    await db.update(users).set(user);
  } catch (error) {
    stale = error instanceof RespoError && error.code;
  }
  const change = db.update(users).set({ roles: addRole(users.roles, 'auditor', model) });
  return {
    isOurs: user.roles.constructor === RespoClient,
    may: user.roles.hasPermission('user.update', model),
    stale,
    isAtomic: change.toSQL().sql.includes('"users"."roles"'),
  };
}

void main().then((result) => console.log(JSON.stringify(result)));
