import { RespoError } from '@respo/core';
import { createGuards } from '@respo/http/fetch';
import { expect } from 'chai';
import { model } from './support/model';
import { as, userFromHeader } from './support/servers';

describe('fetch', () => {
  const url = 'http://blog.test/posts/7';

  it('passes later arguments on, and leaves the body for the handler', async () => {
    const contexts = [];
    const { requirePermission } = createGuards({
      model,
      getUser: (request, context) => contexts.push(context) && userFromHeader(request),
    });
    const handler = requirePermission(
      'post.update',
      { orOwner: (_request, _user, { params }) => params.id === '7' },
      async (request, ...rest) => Response.json([await request.text(), ...rest]),
    );
    const put = (id) =>
      handler(
        new Request(url, { method: 'PUT', body: 'text', headers: as('') }),
        { params: { id } },
        3,
      );
    expect(await (await put('7')).json()).to.deep.equal(['text', { params: { id: '7' } }, 3]);
    expect((await put('8')).status).to.equal(403);
    expect(contexts).to.deep.equal([{ params: { id: '7' } }, { params: { id: '8' } }]);
  });

  it('gives two calls with one request the answer for the context of each', async () => {
    const { requireRole } = createGuards({
      model,
      getUser: userFromHeader,
      // Next.js hands over its params as a promise.
      rolesIn: { org: async (_request, _user, { params }) => (await params).id === '1' && 'admin' },
    });
    const handler = requireRole('admin', { in: 'org' }, () => new Response());
    const request = new Request(url, { headers: as('admin') });
    const call = async (id) => (await handler(request, { params: Promise.resolve({ id }) })).status;
    expect([await call('1'), await call('2')]).to.eql([200, 403]);
  });

  it("does not give a request's user to a copy of it", async () => {
    const handler = createGuards({ model, getUser: userFromHeader }).requireRole(
      'admin',
      () => new Response(),
    );
    const request = { headers: new Headers(as('admin')) };
    expect((await handler(request)).status).to.equal(200);
    const headers = new Headers();
    for (const copy of [
      { ...request, headers },
      { __proto__: request, headers },
    ]) {
      expect((await handler(copy)).status).to.equal(401);
    }
  });

  it('does not take the record of a denial for a Response, though it has a status', async () => {
    const onDenied = async (denial) => ({ id: 1, ...denial });
    const { requireRole } = createGuards({ model, getUser: userFromHeader, onDenied });
    const answer = await requireRole('admin', () => {})(new Request(url, { headers: as('') }));
    expect(await answer.json()).to.have.keys('type', 'title', 'status', 'detail');
  });

  it('throws at once where a guard is given no handler', () => {
    const { requireUser, requireRole } = createGuards({ model, getUser: userFromHeader });
    for (const misuse of [
      () => requireUser(),
      () => requireRole('admin'),
      () => requireRole('admin', {}),
    ]) {
      expect(misuse).to.throw(RespoError, 'wraps a handler');
    }
  });
});
