import { PGlite } from '@electric-sql/pglite';
import { respoTable } from '@respo/drizzle';
import { respoColumn } from '@respo/drizzle/pg';
import { and, eq } from 'drizzle-orm';
import { pgTable, primaryKey, text, uuid } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { model } from './policy';

const id = () => uuid().primaryKey().defaultRandom();
const ref = () => uuid().notNull();
const names = () => text().array().notNull();

export const users = pgTable('users', { id: id(), roles: respoColumn({ model }) });
/** A session has the scopes `['*']`, and an API key has fewer. */
export const tokens = pgTable('tokens', {
  hash: text().primaryKey(),
  userId: ref(),
  scopes: names(),
});
export const memberships = pgTable(
  'memberships',
  { orgId: ref(), userId: ref(), roles: respoColumn({ model }) },
  (table) => [primaryKey({ columns: [table.orgId, table.userId] })],
);
export const invitations = pgTable('invitations', {
  id: id(),
  orgId: ref(),
  userId: ref(),
  inviterId: ref(),
  roles: names(),
});
export const customRoles = pgTable('custom_roles', {
  id: id(),
  orgId: ref(),
  label: text().notNull(),
  permissions: names(),
});
export const notes = pgTable('notes', {
  id: id(),
  orgId: ref(),
  authorId: ref(),
  text: text().notNull(),
});

/** Postgres in memory, so there is nothing to set up. */
export const db = drizzle({ client: new PGlite(), casing: 'snake_case' });

/** In place of drizzle-kit's migrations. */
export async function createTables() {
  const id = 'id uuid PRIMARY KEY DEFAULT gen_random_uuid()';
  await db.$client.exec(`
    CREATE TABLE users (${id}, roles text NOT NULL DEFAULT '');
    CREATE TABLE tokens (hash text PRIMARY KEY, user_id uuid, scopes text[]);
    CREATE TABLE memberships (org_id uuid, user_id uuid, roles text NOT NULL DEFAULT '', PRIMARY KEY (org_id, user_id));
    CREATE TABLE invitations (${id}, org_id uuid, user_id uuid, inviter_id uuid, roles text[]);
    CREATE TABLE custom_roles (${id}, org_id uuid, label text, permissions text[]);
    CREATE TABLE notes (${id}, org_id uuid, author_id uuid, text text)`);
}

export const members = respoTable(db, memberships.roles, { model });
export const inOrg = (orgId: string) => eq(memberships.orgId, orgId);
export const row = (orgId: string, userId: string) =>
  and(inOrg(orgId), eq(memberships.userId, userId));

export async function modelOf(orgId: string) {
  const rows = await db.select().from(customRoles).where(eq(customRoles.orgId, orgId));
  return model.withCustomRoles(rows);
}
