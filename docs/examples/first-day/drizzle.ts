import { RespoClient } from '@respo/core';
import { hasPermission, revokeRole } from '@respo/drizzle';
import { respoColumn } from '@respo/drizzle/pg';
import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable, text } from 'drizzle-orm/pg-core';
import type { Cast, Narrator } from './story';

const users = pgTable('drizzle_users', {
  name: text().primaryKey(),
  email: text(),
  roles: respoColumn(),
});

export async function withDrizzle(url: string, cast: Cast, tell: Narrator): Promise<void> {
  const { model, basic, role, permission } = cast;
  const db = drizzle(url);
  // In an application, drizzle-kit makes the table.
  await db.execute(
    `CREATE TABLE drizzle_users (name text PRIMARY KEY, email text, roles text NOT NULL DEFAULT '')`,
  );
  const is = (name: string) => eq(users.name, name);
  const load = async (name: string) => (await db.select().from(users).where(is(name)))[0];
  const raw = { email: users.email, roles: sql<string>`roles` };
  const rowOf = async (name: string) => (await db.select(raw).from(users).where(is(name)))[0];
  const may = async (name: string) => (await load(name)).roles.hasPermission(permission, model);

  await db.insert(users).values([
    { name: 'ada', roles: RespoClient.of([...basic, role], model) },
    { name: 'bob', roles: RespoClient.of(basic, model) },
  ]);
  for (const name of ['ada', 'bob']) tell.stored(name, (await rowOf(name)).roles);
  for (const name of ['ada', 'bob']) tell.checked(name, await may(name));
  tell.filtered(
    await db
      .select()
      .from(users)
      .where(hasPermission(users.roles, permission, model)),
  );

  const stale = await load('ada');
  await revokeRole(db, users.roles, is('ada'), role, model);
  tell.revoked(stale);
  stale.email = 'ada@example.com';
  try {
    await db.update(users).set(stale).where(is('ada'));
  } catch (error) {
    // Drizzle has no save that could merge, so it never writes roles that it has loaded.
    tell.refused(error);
    await db.update(users).set({ email: stale.email }).where(is('ada'));
  }
  tell.saved(await rowOf('ada'));
  tell.checked('ada', await may('ada'));

  await db.$client.end();
}
