import { RespoClient } from '@respo/core';
import type { RolesChange } from '@respo/drizzle';
import { and, eq, gt } from 'drizzle-orm';
import type { FastifyInstance } from 'fastify';
import { db, inOrg, invitations, members, memberships, modelOf, row } from './db';
import { accessOf, idsOf, manager, org, requireUser, userOf } from './guards';
import { model } from './policy';
import { bodyWith, UUID } from './schemas';

const PAGE = 20;
const membersOf = async (orgId: string) => members.with({ model: await modelOf(orgId) });
const keep = (orgId: string) => ({ role: 'owner', among: inOrg(orgId) }) as const;

export function memberRoutes(app: FastifyInstance) {
  // A page of the members who can do something.
  const query = {
    type: 'object',
    required: ['can'],
    properties: { can: { enum: model.permissions }, after: UUID },
  };
  app.get<{ Querystring: { can: (typeof model.permissions)[number]; after?: string } }>(
    '/orgs/:orgId/members',
    { preHandler: manager, schema: { querystring: query } },
    async (request) => {
      const [{ orgId }, { can, after }] = [idsOf(request), request.query];
      const able = (await membersOf(orgId)).hasPermission(can);
      const where = and(inOrg(orgId), able, after ? gt(memberships.userId, after) : undefined);
      return db.select().from(memberships).where(where).orderBy(memberships.userId).limit(PAGE);
    },
  );

  // The body is { add, remove } or { set, from }.
  app.patch<{ Body: RolesChange }>(
    '/orgs/:orgId/members/:id',
    { preHandler: manager },
    async (request, reply) => {
      const { orgId, id } = idsOf(request);
      const table = await membersOf(orgId);
      const terms = { byRow: row(orgId, userOf(request).id), keep: keep(orgId) };
      const changed = await table.changeRoles(row(orgId, id), request.body, terms);
      return changed ?? reply.callNotFound();
    },
  );

  app.delete('/orgs/:orgId/members/:id', { preHandler: manager }, async (request, reply) => {
    const { orgId, id } = idsOf(request);
    const terms = { byRow: row(orgId, userOf(request).id), keep: keep(orgId) };
    return (
      (await (await membersOf(orgId)).deleteRow(row(orgId, id), terms)) ?? reply.callNotFound()
    );
  });

  app.post('/orgs/:orgId/leave', { preHandler: requireUser }, async (request, reply) => {
    const { orgId } = idsOf(request);
    const table = await membersOf(orgId);
    return (
      (await table.deleteRow(row(orgId, userOf(request).id), { keep: keep(orgId) })) ??
      reply.callNotFound()
    );
  });

  app.post<{ Body: { userId: string; roles: string[] } }>(
    '/orgs/:orgId/invitations',
    { preHandler: manager, schema: bodyWith({ userId: UUID, roles: {} }) },
    async (request, reply) => {
      const [{ orgId }, { userId, roles }] = [idsOf(request), request.body];
      const by = accessOf(request, org);
      const offered = RespoClient.of<string>(roles, await modelOf(orgId), { by });
      // A member could keep one, to come back after being removed.
      if ((await db.$count(memberships, row(orgId, userId))) > 0) return reply.code(409).send();
      const values = { orgId, userId, inviterId: userOf(request).id, roles: [...offered] };
      return (await db.insert(invitations).values(values).returning())[0];
    },
  );

  // The inviter is the actor, so an invitation gives only what they may still assign.
  app.post('/invitations/:id/accept', { preHandler: requireUser }, async (request, reply) => {
    const userId = userOf(request).id;
    const mine = eq(invitations.userId, userId);
    const [invitation] = await db
      .select()
      .from(invitations)
      .where(and(mine, eq(invitations.id, idsOf(request).id)));
    if (!invitation) return reply.callNotFound();
    const { orgId, inviterId, roles } = invitation;
    const table = await membersOf(orgId);
    const changed = await db.transaction(async (transaction) => {
      // All of them, or a spare one would bring back a member who is removed later.
      const used = await transaction
        .delete(invitations)
        .where(and(mine, eq(invitations.orgId, orgId)))
        .returning();
      if (used.length === 0) return undefined;
      await transaction.insert(memberships).values({ orgId, userId });
      const byRow = row(orgId, inviterId);
      return table.with({ transaction }).changeRoles(row(orgId, userId), { add: roles }, { byRow });
    });
    return changed ?? reply.callNotFound();
  });
}
