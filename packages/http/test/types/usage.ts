// Compiled, never run. Each `@ts-expect-error` is a mistake that must not compile.
import type { Access, RespoClient, RespoModel } from '@respo/core';
import { bearer, type Claims } from '@respo/http/bearer';
import * as forExpress from '@respo/http/express';
import * as forFastify from '@respo/http/fastify';
import * as forFetch from '@respo/http/fetch';
import * as forHono from '@respo/http/hono';
import {
  createDecorators,
  Public,
  RequireRole,
  RespoModule,
  type DemandOptions,
} from '@respo/http/nest';
import express, { type Request as ExpressRequest } from 'express';
import Fastify, { type FastifyRequest } from 'fastify';
import { Hono } from 'hono';
import { createSecretKey, webcrypto } from 'node:crypto';

type Equal<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Equal<Actual, Expected> extends true ? [] : [never]
) => Response;

interface User {
  id: number;
  roles: RespoClient;
}
declare const model: RespoModel<'admin' | 'guest', 'post.read' | 'post.update'>;
declare function find(id?: string): Promise<User | null>;
declare const cryptoKey: webcrypto.CryptoKey;
const getUser = bearer({ key: 'secret', loadUser: (claims) => find(claims.sub) });

// bearer
forExpress.createGuards({
  model,
  getUser: bearer({ key: 'secret', loadUser: (claims) => find(claims.sub) }),
  rolesIn: { org: (_request, user) => exactly<User>()(user) && user.roles },
});
bearer({ key: cryptoKey });
bearer({ key: { kty: 'EC', crv: 'P-256', x: '', y: '' } });
bearer({ key: { keys: [{ kty: 'EC' }] } });
exactly<Promise<Claims | undefined>>()(
  bearer({ key: createSecretKey('', 'utf8') })(new Request('')),
);
// @ts-expect-error -- a key set needs an audience
bearer({ jwksUrl: '', issuer: '' });
bearer({ jwksUrl: '', issuer: '', claims: { client_id: ['a', 'b'], token_use: 'access' } });
// @ts-expect-error -- a variable that may be unset
bearer({ key: '', claims: { client_id: process.env.CLIENT_ID } });
// @ts-expect-error -- one source of keys
bearer({ key: '', jwksUrl: '', issuer: '', audience: '' });
// @ts-expect-error -- a key that was not awaited
bearer({ key: Promise.resolve(cryptoKey) });

// Express
{
  const { requireUser, requirePermission, requireRole, userOf } = forExpress.createGuards({
    model,
    getUser,
    getRoles: (user) => user.roles,
    onDenied: (denial, request, response) => response.json([denial.user?.id, request.path]),
  });
  const app = express()
    .use(requireUser)
    .use('/admin', requireUser(), requireRole(model.ROLES.ADMIN));
  const orOwner = (request: ExpressRequest<{ id: string }>, user: User) =>
    +request.params.id === user.id;
  app.put('/:id', requirePermission(['post.read', 'post.update'], { orOwner }), (request) => {
    exactly<string>()(request.params.id);
    exactly<User>()(userOf(request));
    exactly<User | undefined>()(userOf(request, { optional: true }));
  });
  // @ts-expect-error -- misspelt
  requirePermission('post.raed');
  requirePermission(['post.read', 'post.update'], { any: true, orOwner });
  // @ts-expect-error -- one of the roles is always enough
  requireRole(['admin', 'guest'], { any: true });
  // @ts-expect-error -- misspelt in a list
  requireRole(['admin', 'gest']);
  // @ts-expect-error -- an owner check answers with a boolean
  requireRole('admin', { orOwner: (request) => find(request.path) });
  // @ts-expect-error -- misspelt
  forExpress.createGuards({ model, getUser, anonymous: ['gest'] });
  forExpress.createGuards({ model, getUser: (request) => find(request.get('x-user')) });
}

// Fastify
{
  const guards = forFastify.createGuards({ model, getUser });
  type Route = { Params: { id: number }; Reply: { 200: string } };
  const owner = guards.requireRole('admin', {
    orOwner: (request: FastifyRequest<Route>, user) => request.params.id === user.id,
  });
  Fastify()
    .addHook('onRequest', guards.requireUser)
    .put<Route>('/:id', { preHandler: [guards.requireUser, owner] }, (request) => {
      exactly<number>()(request.params.id);
      exactly<User>()(guards.userOf(request));
    });
  Fastify({ http2: true }).get('/', { preHandler: guards.requireUser }, () => '');
  // @ts-expect-error -- a role is no permission
  guards.requirePermission('admin');
}

// fetch
{
  const { requirePermission, requireRole } = forFetch.createGuards({ model, getUser });
  type Context = { params: { id: number } };
  const route = requirePermission(
    'post.update',
    { orOwner: (_, user, { params }) => params.id === user.id },
    (request, context: Context) => exactly<User>()(request.user) && Response.json(context),
  );
  exactly<Promise<Response>>()(route(new Request(''), { params: { id: 7 } }));
  // @ts-expect-error -- the handler's own arguments are kept
  void route(new Request(''), { params: { id: '7' } });
  const ownerOnly = requireRole(
    'admin',
    { orOwner: (_, user, id: number) => id === user.id },
    () => new Response(),
  );
  void ownerOnly(new Request(''), 7);
  // @ts-expect-error -- orOwner needs the second argument
  void ownerOnly(new Request(''));
  // @ts-expect-error -- misspelt
  requireRole('admn', () => new Response());

  type Special = Request & { nextUrl: URL };
  const special = requirePermission(
    ['post.read'],
    { any: true },
    (request: Special & { user: User }) => Response.json([request.nextUrl, request.user.id]),
  );
  void special(new Request('') as Special);
  // @ts-expect-error -- the handler's own kind of request is kept
  void special(new Request(''));

  const open = forFetch.createGuards({ model, getUser, anonymous: ['guest'] });
  open.requireRole('guest', (request) => exactly<User | undefined>()(request.user));
  const signedIn = (request: Request & { user: User }) => Response.json(request.user.id);
  const plain: (request: Request) => Promise<Response> = requireRole('admin', signedIn);
  void requireRole('admin', plain)(new Request(''));
  // @ts-expect-error -- an anonymous request has no user
  open.requireRole('guest', signedIn);
  // @ts-expect-error -- not the user that getUser gives
  requireRole('admin', (request: Request & { user: { name: string } }) => Response.json(request));
  open.requireUser((request) => exactly<User>()(request.user));
}

// Roles in an organisation
declare function membershipOf(
  userId: number,
  orgId: string,
): Promise<{ roles: RespoClient } | null>;
{
  const guards = forExpress.createGuards({
    model,
    getUser,
    rolesIn: {
      // eslint-disable-next-line @typescript-eslint/no-unused-vars -- it may be declared in Express too
      org: async ({ params }, user, context) =>
        params.orgId && (await membershipOf(user.id, params.orgId))?.roles,
      project: (request: ExpressRequest<{ id: string }>) => +request.params.id && ['admin'],
      team: (request: ExpressRequest, user) => exactly<User>()(user).ok && request.get('x-roles'),
    },
    everywhere: ['admin'],
  });
  guards.requirePermission('post.read', { in: 'org', any: true, orOwner: (_, { id }) => id > 0 });
  guards.requireRole('admin', { in: ['org', 'project'] });
  // @ts-expect-error -- misspelt
  guards.requirePermission('post.read', { in: 'orgs' });
  // @ts-expect-error -- misspelt in a list
  guards.requireRole('admin', { in: ['org', 'toString'] });
  // @ts-expect-error -- there is no rolesIn
  forExpress.createGuards({ model, getUser }).requireRole('admin', { in: 'org' });
  // @ts-expect-error -- misspelt
  forExpress.createGuards({ model, getUser, everywhere: ['admn'] });
  // @ts-expect-error -- the row, and not its roles
  forExpress.createGuards({ model, getUser, rolesIn: { org: () => membershipOf(1, '') } });
  forExpress.createGuards({
    model,
    getUser,
    // @ts-expect-error -- not the user that getUser gives
    rolesIn: { org: (_, user: { name: string }) => user.name },
  });
  forExpress
    .createGuards({
      model,
      getUser: (request) => find(request.get('x-user')),
      rolesIn: { org: (_, user) => exactly<User>()(user).statusText },
    })
    .requireRole('admin', { in: 'org' });

  type Route = { Params: { orgId: string } };
  const hooks = forFastify.createGuards({
    model,
    getUser,
    rolesIn: {
      org: async ({ params }: FastifyRequest<Route>, user) =>
        (await membershipOf(user.id, params.orgId))?.roles,
    },
  });
  hooks.requireRole('admin', { in: 'org' });
  // @ts-expect-error -- misspelt
  hooks.requireRole('admin', { in: 'orgs' });
  // @ts-expect-error -- there is no rolesIn
  forFastify.createGuards({ model, getUser }).requireRole('admin', { in: 'org' });

  const wrappers = forFetch.createGuards({
    model,
    getUser,
    rolesIn: { org: async (_, user, id: string) => (await membershipOf(user.id, id))?.roles },
  });
  const route = wrappers.requirePermission('post.read', { in: 'org' }, (request, id: string) =>
    id ? exactly<User>()(request.user) : new Response(),
  );
  void route(new Request(''), '7');
  // @ts-expect-error -- misspelt
  wrappers.requireRole('admin', { in: 'orgs' }, () => new Response());
  // @ts-expect-error -- there is no rolesIn
  forFetch.createGuards({ model, getUser }).requireRole('admin', { in: 'org' }, route);
  forFetch
    .createGuards({ model, getUser, anonymous: ['guest'], rolesIn: { org: () => '' } })
    .requireRole('guest', { in: 'org' }, (request) => exactly<User | undefined>()(request.user));

  const inOrg = createDecorators(model, { in: ['org', 'project'] });
  inOrg.RequirePermission('post.read', { in: ['org', 'project'], any: true });
  // @ts-expect-error -- misspelt
  inOrg.RequireRole('admin', { in: 'orgs' });
  createDecorators(model).RequireRole('admin', { in: 'any string' });
  RequireRole('admin', { in: ['any string'] });
  RespoModule.forRoot({
    model,
    getUser,
    rolesIn: { org: (_, user, context) => exactly<User>()(user).ok && context.getType() },
    everywhere: ['admin'],
  });
  RespoModule.forRootAsync({
    useFactory: (load: typeof membershipOf) => ({
      model,
      getUser,
      rolesIn: {
        org: async (request, user: User) => (await load(user.id, request.params.id))?.roles,
      },
    }),
  });
  // @ts-expect-error -- misspelt
  RespoModule.forRoot({ model, getUser, everywhere: ['admn'] });

  // Type arguments that say nothing of `in`.
  type Role = (typeof model.roles)[number];
  type Permission = (typeof model.permissions)[number];
  const options: forExpress.GuardOptions<User, Role, Permission> = { model, getUser };
  const rule: forExpress.DemandOptions<User> = { orOwner: () => true };
  const all: forExpress.Guards<User, Role, Permission>[] = [
    forExpress.createGuards<User, Role, Permission>(options),
    forExpress.createGuards({ model, getUser, rolesIn: { org: (_, user) => user.roles } }),
    guards,
  ];
  for (const each of [...all, guards]) each.requireRole('admin', rule);
  forFastify.createGuards<User, Role, Permission>({ model, getUser }) satisfies forFastify.Guards<
    User,
    Role,
    Permission
  >;
  forFetch.createGuards<User, Role, Permission>({ model, getUser }) satisfies forFetch.Guards<
    User,
    Role,
    Permission,
    User
  >;
  wrappers.requireRole('admin', {} as forFetch.DemandOptions<User, string>, route);
  createDecorators<Role, Permission>(model).RequireRole('admin', {} as DemandOptions);
}

// Nest
const typed = createDecorators(model);
@typed.RequireRole('admin')
@Public()
export class Routes {
  @typed.RequirePermission('post.read', {
    orOwner: (_, user: User, context) => !!context.getArgs()[user.id],
  })
  @RequireRole('any string')
  // @ts-expect-error -- misspelt
  @typed.RequirePermission('post.raed')
  get() {}
}
RespoModule.forRoot({
  model,
  getUser,
  requireDemand: true,
  anonymous: ['guest'],
  getRoles: (user) => user.roles,
});
RespoModule.forRootAsync({
  inject: ['users'],
  useFactory: async (load: typeof find) => ({ model, getUser: () => load() }),
});
// @ts-expect-error -- misspelt
RespoModule.forRoot({ model, getUser, anonymous: ['gest'] });

// Scopes, accessOf and Hono
{
  type OurAccess = Access<'admin' | 'guest', 'post.read' | 'post.update'>;
  const guards = forHono.createGuards({
    model,
    getUser,
    getRoles: (user) => model.access(user.roles),
    getScopes: async (user) => [String(user.id)],
    rolesIn: { org: (c, user) => c.req.param('org') && model.access(user.roles) },
    onDenied: (denial, c) => c.json(denial.needs?.names ?? denial.roles ?? []),
  });
  const canRead = guards.requirePermission('post.read', { in: 'org' });
  exactly<forHono.Needs>()(canRead.needs);
  new Hono<{ Variables: { trace: number } }>()
    .use(guards.requireUser)
    .get('/:org', canRead, (c) => {
      exactly<string>()(c.req.param('org'));
      exactly<number>()(c.get('trace'));
      exactly<User>()(guards.userOf(c));
      // @ts-expect-error -- no key of rolesIn
      guards.accessOf(c, { in: 'team' });
      // @ts-expect-error -- the guards of Hono know the context, and not its request
      guards.accessOf(c.req);
      return exactly<OurAccess>()(guards.accessOf(c, { in: 'org' }));
    });
  exactly<OurAccess>()(forExpress.createGuards({ model, getUser }).accessOf({}, { in: null }));
  exactly<OurAccess>()(forFetch.createGuards({ model, getUser }).accessOf(new Request('')));
  // @ts-expect-error -- no scopes must not pass for no limit
  forFastify.createGuards({ model, getUser, getScopes: (): string[] | undefined => undefined });
  // @ts-expect-error -- no key of rolesIn
  createDecorators(model, { in: ['org'] }).AccessOf({ in: 'team' });
}
