import { and, eq } from 'drizzle-orm';
import type { FastifyInstance } from 'fastify';
import { customRoles, db, inOrg, members } from './db';
import { accessOf, idsOf, manager, org } from './guards';
import { bodyWith, TEXT } from './schemas';

type Definition = { Body: { label: string; permissions: string[] } };
const defining = { preHandler: manager, schema: bodyWith({ label: TEXT, permissions: {} }) };
const role = (orgId: string, id: string) =>
  and(eq(customRoles.orgId, orgId), eq(customRoles.id, id));

export function roleRoutes(app: FastifyInstance) {
  // The options of the two forms.
  app.get('/orgs/:orgId/options', { preHandler: manager }, async (request) => {
    const actor = accessOf(request, org);
    return { roles: actor.assignable(), permissions: actor.grantable() };
  });

  app.post<Definition>('/orgs/:orgId/roles', defining, async (request) => {
    const permissions = accessOf(request, org).checkCustomRole(request.body.permissions);
    const values = { orgId: idsOf(request).orgId, label: request.body.label, permissions };
    return (await db.insert(customRoles).values(values).returning())[0];
  });

  app.put<Definition>('/orgs/:orgId/roles/:id', defining, async (request, reply) => {
    const [{ orgId, id }, { label, permissions: wanted }] = [idsOf(request), request.body];
    const permissions = accessOf(request, org).checkCustomRole(wanted, { replaces: id });
    const [saved] = await db
      .update(customRoles)
      .set({ label, permissions })
      .where(role(orgId, id))
      .returning();
    return saved ?? reply.callNotFound();
  });

  app.delete('/orgs/:orgId/roles/:id', { preHandler: manager }, async (request, reply) => {
    const { orgId, id } = idsOf(request);
    if (!accessOf(request, org).canAssign(`custom:${id}`)) return reply.code(403).send();
    await db.delete(customRoles).where(role(orgId, id));
    // Its name grants nothing from here on. This only tidies up.
    return { holders: await members.revokeRole(inOrg(orgId), `custom:${id}`) };
  });
}
