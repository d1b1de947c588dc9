import { and, eq } from 'drizzle-orm';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { db, notes } from './db';
import { accessOf, idsOf, org, requirePermission, userOf } from './guards';
import { bodyWith, TEXT } from './schemas';

type Writing = { Body: { text: string } };
const reading = { preHandler: requirePermission('note.read', org) };
const writing = {
  preHandler: requirePermission('note.edit_own', org),
  schema: bodyWith({ text: TEXT }),
};

/** By both ids: the guard has checked only the organisation, and the note may be another's. */
function noteOf(request: FastifyRequest) {
  const { orgId, id } = idsOf(request);
  return and(eq(notes.orgId, orgId), eq(notes.id, id));
}

export function noteRoutes(app: FastifyInstance) {
  app.post<Writing>('/orgs/:orgId/notes', writing, async (request) => {
    const values = {
      orgId: idsOf(request).orgId,
      authorId: userOf(request).id,
      text: request.body.text,
    };
    return (await db.insert(notes).values(values).returning())[0];
  });

  app.get('/orgs/:orgId/notes/:id', reading, async (request, reply) => {
    const [note] = await db.select().from(notes).where(noteOf(request));
    return note ?? reply.callNotFound();
  });

  app.put<Writing>('/orgs/:orgId/notes/:id', writing, async (request, reply) => {
    const [note] = await db.select().from(notes).where(noteOf(request));
    if (!note) return reply.callNotFound();
    if (note.authorId !== userOf(request).id) accessOf(request, org).require('note.edit_any');
    return (
      await db.update(notes).set({ text: request.body.text }).where(noteOf(request)).returning()
    )[0];
  });
}
