import './environment';
import { respoService } from '@respo/service';
import fastify from 'fastify';
import { createClient } from './client';
import { createStore } from './stores';

/** Mounts the plugin in `app`, and gives a client for it that needs no port. */
export async function mount(later, options, app = fastify(), addRoutes = () => {}) {
  later(() => app.close());
  await app.register(respoService, options);
  addRoutes();
  await app.ready();
  const client = createClient(async (method, path, payload, { from, ...headers }) => {
    const url = (options.prefix ?? '') + path;
    const answer = await app.inject({ method, url, payload, headers, remoteAddress: from });
    return { status: answer.statusCode, headers: answer.headers, text: answer.body };
  });
  return { app, ...client };
}

/** A service with the accounts 1 and 2, and in the first a user for each role, named after it. */
export async function populated(kind, later, options = {}, app = fastify(), addRoutes = undefined) {
  const store = await createStore(kind, later);
  const service = await mount(later, { databaseUrl: store.url, ...options }, app, addRoutes);
  await store.addAccount('first');
  await store.addAccount('second');
  const ids = {};
  for (const role of ['admin', 'account_admin', 'manager', 'member']) {
    ids[role] = await store.addUser(role, role);
  }
  return { ...service, store, ids };
}

/** A host application that keeps the lines of its log. */
export function logging() {
  const lines = [];
  const stream = { write: (line) => lines.push(JSON.parse(line)) };
  return { app: fastify({ logger: { stream } }), lines };
}

export const SERVICE_PERMISSIONS = [
  ...['read', 'write', 'grant', 'escalate'].map((action) => `user.${action}`),
  ...['read', 'write', 'any'].map((action) => `account.${action}`),
];

/** The routes by which one user changes another. */
export const WRITES = [
  'POST /users',
  'PATCH /users/:id',
  'DELETE /users/:id',
  'PUT /users/:id/roles/:role',
  'DELETE /users/:id/roles/:role',
];
