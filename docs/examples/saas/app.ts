import { randomUUID } from 'node:crypto';
import { RespoClient } from '@respo/core';
import Fastify from 'fastify';
import { db, memberships, users } from './db';
import { newToken, requireUser, userOf } from './guards';
import { memberRoutes } from './members';
import { noteRoutes } from './notes';
import { model } from './policy';
import { roleRoutes } from './roles';
import { bodyWith, UUID } from './schemas';

export const app = Fastify();

app.addHook('onRoute', (route) => {
  route.schema = { params: { type: 'object', additionalProperties: UUID }, ...route.schema };
});

// In place of your sign-up and login.
app.post('/users', async () => {
  const id = randomUUID();
  await db.insert(users).values({ id });
  return { id, token: await newToken(id, ['*']) };
});

// The schema has no '*', and requireUser lets no key in, so a key cannot make a stronger one.
const schema = bodyWith({ scopes: { type: 'array', items: { enum: model.permissions } } });
app.post<{ Body: { scopes: string[] } }>(
  '/keys',
  { preHandler: requireUser, schema },
  async (request) => ({
    token: await newToken(userOf(request).id, request.body.scopes),
  }),
);

app.post('/orgs', { preHandler: requireUser }, async (request) => {
  const [orgId, roles] = [randomUUID(), RespoClient.of(['owner'], model)];
  await db.insert(memberships).values({ orgId, userId: userOf(request).id, roles });
  return { id: orgId };
});

memberRoutes(app);
roleRoutes(app);
noteRoutes(app);
