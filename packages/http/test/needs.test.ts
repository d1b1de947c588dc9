import { RespoError } from '@respo/core';
import { AccessOf, createDecorators, RequireRole, RequireUser } from '@respo/http/nest';
import { expect } from 'chai';
import { model } from './support/model';

const USER = { kind: 'user', names: [], any: false, in: [], orOwner: false };
const ROLE = { kind: 'role', names: ['admin'], any: true, in: [], orOwner: false };
const BAD_ASKS = ['org', null, { in: undefined }, { in: [] }, { org: 1 }];

for (const entry of ['express', 'fastify', 'hono', 'fetch']) {
  describe(`the guards of /${entry}`, () => {
    const options = { model, getUser: () => ({}), rolesIn: { org: () => '' } };
    const guards = require(`@respo/http/${entry}`).createGuards(options);
    const handler = entry === 'fetch' ? [() => new Response()] : [];

    it('show what they need, which cannot be changed through that', () => {
      const rule = { any: true, in: 'org', orOwner: () => true };
      const { needs } = guards.requirePermission(['post.read', 'post.create'], rule, ...handler);
      const names = ['post.read', 'post.create'];
      expect(needs).to.eql({ kind: 'permission', names, any: true, in: ['org'], orOwner: true });
      expect([needs, needs.names, needs.in].every(Object.isFrozen)).to.equal(true);
      expect(guards.requireRole('admin', ...handler).needs).to.eql(ROLE);
      expect(guards.requireUser(...handler).needs).to.eql(USER);
      if (entry !== 'fetch') expect(guards.requireUser.needs).to.eql(USER);
    });

    it('have no access for a request that none of them has seen', () => {
      expect(() => guards.accessOf({})).to.throw(RespoError, 'been through one of these guards');
    });
  });
}

describe('accessOf', () => {
  it('refuses options that are unclear, which would give the wrong access', async () => {
    const { requireUser, accessOf } = require('@respo/http/fetch').createGuards({
      model,
      getUser: () => ({}),
    });
    const request = await requireUser((given) => given)(new Request('http://localhost/'));
    for (const options of BAD_ASKS) {
      expect(() => accessOf(request, options)).to.throw(RespoError, /option/);
      expect(() => AccessOf(options)).to.throw(RespoError, /option/);
    }
    const typed = createDecorators(model, { in: ['org'] });
    expect(typed.AccessOf({ in: 'org' })).to.be.a('function');
    expect(() => typed.AccessOf({ in: 'orgs' })).to.throw(RespoError, 'It has: org.');
  });
});

describe("Nest's decorators", () => {
  it('show what they need', () => {
    expect([RequireUser().needs, RequireRole('admin').needs]).to.eql([USER, ROLE]);
  });
});
