import type { FastifyInstance, FastifyPluginAsync } from 'fastify';
import type { RespoHost } from './host.js';
import { mount } from './http/mount.js';
import type { RespoServiceOptions } from './options.js';
import { viewUser } from './routes/shapes.js';
import { readSettings } from './settings.js';
import { firstAdminHint } from './users/first-admin.js';

/**
 * The accounts service as a Fastify plugin: `app.register(respoService, { prefix: '/auth' })`.
 * It opens and migrates its database, closes it with the application, and changes no other route.
 */
export const respoService: FastifyPluginAsync<RespoServiceOptions> = async (app, options) => {
  const settings = readSettings(options);
  // This scope takes the prefix, and Fastify's other options for a plugin.
  await app.register(async function respoRoutes(scope: FastifyInstance): Promise<void> {
    const { service, access } = await mount(scope, settings, options.cookiePath);
    const hint = await firstAdminHint(service);
    for (const warning of service.bounds.warnings().concat(hint ?? [])) scope.log.warn(warning);
    if (options.cookiePath === undefined) return;
    const host: RespoHost = {
      model: settings.model,
      async getUser(request) {
        const user = await access.identify(request);
        return user && { ...viewUser(user), roles: user.roles };
      },
    };
    app.decorate('respo', host);
  }, options);
};

// Fastify's documented way to run a plugin in its caller's scope, where `app.respo` has to be.
Object.assign(respoService, { [Symbol.for('skip-override')]: true });
