import type { FastifyPluginAsync } from 'fastify';
import { mount } from './http/mount.js';
import type { RespoServiceOptions } from './options.js';
import { readSettings } from './settings.js';

/**
 * The accounts service as a Fastify plugin: `app.register(respoService, { prefix: '/auth' })`.
 * It opens and migrates its database, closes it with the application, and changes no other route.
 */
export const respoService: FastifyPluginAsync<RespoServiceOptions> = async (app, options) => {
  const warn = (message: string): void => app.log.warn(message);
  await mount(app, readSettings(options), warn);
};
