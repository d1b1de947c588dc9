import { createHash, randomBytes } from 'node:crypto';
import { createGuards } from '@respo/http/fastify';
import { eq } from 'drizzle-orm';
import type { FastifyRequest } from 'fastify';
import { db, memberships, modelOf, row, tokens, users } from './db';
import { model } from './policy';

const hashOf = (token: string) => createHash('sha256').update(token).digest('hex');

export async function newToken(userId: string, scopes: string[]) {
  const token = randomBytes(32).toString('base64url');
  await db.insert(tokens).values({ hash: hashOf(token), userId, scopes });
  return token;
}

async function getUser({ headers }: FastifyRequest) {
  const [user] = await db
    .select({ id: users.id, roles: users.roles, scopes: tokens.scopes })
    .from(tokens)
    .innerJoin(users, eq(users.id, tokens.userId))
    .where(eq(tokens.hash, hashOf(headers.authorization?.replace(/^Bearer /, '') ?? '')));
  return user;
}

/** The ids in a route's address. `app.ts` has checked that each is a UUID. */
export const idsOf = (request: FastifyRequest) => request.params as { orgId: string; id: string };

async function accessIn(orgId: string, userId: string) {
  const [membership] = await db.select().from(memberships).where(row(orgId, userId));
  return (await modelOf(orgId)).access(membership?.roles);
}

export const { requireUser, requirePermission, userOf, accessOf } = createGuards({
  model,
  getUser,
  getScopes: (user) => user.scopes,
  rolesIn: { org: (request, user) => accessIn(idsOf(request).orgId, user.id) },
  everywhere: ['support'],
});

export const org = { in: 'org' } as const;
/** `requireUser` lets no API key in. */
export const manager = [requireUser, requirePermission('member.manage', org)];
