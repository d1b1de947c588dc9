import cookie from '@fastify/cookie';
import formBody from '@fastify/formbody';
import type { FastifyInstance } from 'fastify';
import { checkCookiePath } from '../auth/sessions.js';
import { loadKeys } from '../auth/signing-key.js';
import { Database } from '../database/database.js';
import { accountRoutes } from '../routes/accounts.js';
import { documentRoutes } from '../routes/docs.js';
import { historyRoutes } from '../routes/history.js';
import { loginRoutes } from '../routes/login.js';
import { roleRoutes } from '../routes/roles.js';
import { sessionRoutes } from '../routes/session.js';
import { statusRoutes } from '../routes/status.js';
import { userRoutes } from '../routes/users.js';
import type { Service } from '../service.js';
import type { Settings } from '../settings.js';
import { boundsOf } from '../users/bounds.js';
import { Access } from './access.js';
import { allowOrigins } from './cors.js';
import { sendProblem } from './errors.js';
import { readInputStrictly } from './input.js';

/** Opens the database, and adds every route to `app`, which must be a scope of the service's own. */
export async function mount(
  app: FastifyInstance,
  settings: Settings,
  givenCookiePath?: string,
): Promise<{ service: Service; access: Access }> {
  const prefix = app.prefix.replace(/\/$/, '');
  const cookiePath = checkCookiePath(givenCookiePath, prefix);
  const database = await Database.open(settings.location, { create: true });
  app.addHook('onClose', () => database.close());
  const keys = await loadKeys(database);
  const service = {
    settings,
    database,
    keys,
    bounds: boundsOf(settings.model),
    prefix,
    cookiePath,
  };

  readInputStrictly(app);
  // Each answer is built field by field, so the host's serializer has nothing to add.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  app.setErrorHandler(sendProblem);
  app.addHook('onRequest', (_request, reply, done) => {
    reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    done();
  });
  if (!app.hasDecorator('parseCookie')) await app.register(cookie, { hook: false });
  const access = await Access.create(app, service);

  await allowOrigins(app, service, async () => {
    await documentRoutes(app, service);
    await app.register(async (forms) => {
      await forms.register(formBody);
      loginRoutes(forms, service, access);
      sessionRoutes(forms, service, access);
    });
    userRoutes(app, service, access);
    roleRoutes(app, service, access);
    historyRoutes(app, access);
    accountRoutes(app, access);
    statusRoutes(app, service);
  });
  return { service, access };
}
