import { getRequestListener } from '@hono/node-server';
import { createGuards } from '@respo/http/hono';
import { expect } from 'chai';
import { Hono } from 'hono';
import { every } from 'hono/combine';
import { setCookie } from 'hono/cookie';
import { validator } from 'hono/validator';
import { model } from './support/model';
import { as, closedAfterEach, listen, rejection, userFromHeader } from './support/servers';

describe('guards in Hono', () => {
  const keep = closedAfterEach();
  async function serve(app) {
    const { url } = await keep(
      listen(getRequestListener(app.fetch, { overrideGlobalObjects: false })),
    );
    return (headers, init) => fetch(url, { headers, redirect: 'manual', ...init });
  }
  const session = (c, next) => {
    setCookie(c, 'session', 'renewed');
    c.header('x-trace', '7');
    return next();
  };

  for (const [title, onDenied, status, cookies] of [
    ['the standard answer', undefined, 403, []],
    [
      'an answer that the context made',
      (_, c) => (setCookie(c, 'a', 'b'), c.text('No.')),
      403,
      ['a=b'],
    ],
    ['a redirect', (_, c) => c.redirect('/login'), 302, []],
    [
      'a plain Response',
      () => new Response('', { status: 404, headers: { 'set-cookie': 'a=b' } }),
      404,
      ['a=b'],
    ],
  ]) {
    it(`keep the cookies and headers of earlier middleware, with ${title}`, async () => {
      const { requireRole } = createGuards({ model, getUser: userFromHeader, onDenied });
      const get = await serve(
        new Hono().get('/', session, requireRole('admin'), (c) => c.text('in')),
      );
      for (const [roles, expected] of [
        ['admin', [200, '7', 'session=renewed']],
        ['default', [status, '7', 'session=renewed', ...cookies]],
      ]) {
        const { status, headers } = await get(as(roles));
        const set = headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
        expect([status, headers.get('x-trace'), ...set]).to.eql(expected);
      }
    });
  }

  it('share the body with a validator before them, and with the handler', async () => {
    const { requirePermission } = createGuards({
      model,
      getUser: userFromHeader,
      rolesIn: { org: async (c) => (await c.req.json()).org === 1 && 'admin' },
    });
    const guard = requirePermission('post.update', { in: 'org' });
    const valid = validator('json', (body) => body);
    const get = await serve(new Hono().post('/', valid, guard, (c) => c.json(c.req.valid('json'))));
    const post = (org) =>
      get(
        { ...as(''), 'content-type': 'application/json' },
        { method: 'POST', body: JSON.stringify({ org }) },
      );
    expect(await (await post(1)).json()).to.eql({ org: 1 });
    expect((await post(2)).status).to.equal(403);
  });

  it('ask anew when the variable `user` is replaced, and leave it alone', async () => {
    let asked = 0;
    const getUser = (c) => ++asked && { roles: c.get('user') };
    const { requireRole, userOf } = createGuards({ model, getUser });
    const signIn = (c, next) => (c.set('user', 'admin'), next());
    const viewAs = (c, next) => (c.set('user', c.req.header('x-as')), next());
    const app = new Hono().use(
      signIn,
      every(requireRole('admin'), viewAs, requireRole('pro_user')),
    );
    const get = await serve(app.get('/', (c) => c.json([c.get('user'), userOf(c)])));
    expect(await (await get({ 'x-as': 'admin' })).json()).to.eql(['admin', { roles: 'admin' }]);
    expect(asked).to.equal(1);
    expect((await get({ 'x-as': 'default' })).status).to.equal(403);
  });

  it('refuse to be called as a function, since the handler would go on', async () => {
    const { requireRole } = createGuards({ model, getUser: userFromHeader });
    expect((await rejection(requireRole('admin')({}))).message).to.include('Do not call it');
  });
});
