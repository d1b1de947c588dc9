import { RespoModel } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import {
  ANY,
  BOTH,
  DECISIONS,
  DECISIONS_IN,
  holding,
  ORG,
  permission,
  READ_ALL,
  READ_IN,
  role,
  rolesIn,
  USER,
} from './support/decisions';
import { FRAMEWORKS, graphql } from './support/frameworks';
import { model } from './support/model';
import { as, closedAfterEach, headerOf, send, userFromHeader } from './support/servers';

/** The user of the `x-roles` header, with the scopes of `x-scopes`. */
function getUser(request) {
  const user = userFromHeader(request);
  return user && { ...user, scopes: JSON.parse(headerOf(request, 'x-scopes') ?? '["*"]') };
}
const getScopes = (user) => user.scopes;
const limited = (headers, scopes) => ({ ...headers, 'x-scopes': JSON.stringify(scopes) });

/** Scopes, and the status that they give to a caller who gets `status` without them. */
function limitsFor(demands, status) {
  const namesPermissions = demands.every(([guard]) => guard === 'requirePermission');
  const names = demands.flatMap(([, named = []]) => named);
  const enough = namesPermissions ? status : 403;
  // `user.read_all` would bring `user.read_basic`.
  const others = model.permissions.filter((name) => ![...names, 'user.read_all'].includes(name));
  return [
    [['*'], status],
    [names, enough],
    [['user.*', 'post.*'], enough],
    [others, 403],
    [[], 403],
  ];
}

for (const [name, framework] of Object.entries({
  ...FRAMEWORKS,
  'Nest on Express, with GraphQL': graphql,
})) {
  const isVariant = ['Express 4', 'Fastify onRequest', 'Nest on Fastify'].includes(name);
  describe(`scopes and accessOf: ${name}${isVariant ? ' [slow]' : ''}`, () => {
    const keep = closedAfterEach();
    let seen;
    beforeEach(() => (seen = { handled: [], errors: [] }));

    async function serve(options, ...demands) {
      const all = { model, getUser, getScopes, rolesIn, ...options };
      const { url } = await keep(framework.serve(all, demands, seen));
      return (headers) => send(url, headers);
    }
    async function expectLimits(get, headers, demands, status) {
      for (const [scopes, expected] of limitsFor(demands, status)) {
        const sent = limited(headers, scopes);
        expect((await get(sent)).status, JSON.stringify(sent)).to.equal(expected);
      }
      expect(seen.errors).to.eql([]);
    }

    for (const demand of new Map(DECISIONS.map(([, one]) => [JSON.stringify(one), one])).values()) {
      it(`cap ${JSON.stringify(demand)}`, async () => {
        const get = await serve({}, demand);
        for (const [, other, roles, status] of DECISIONS) {
          if (JSON.stringify(other) !== JSON.stringify(demand)) continue;
          await expectLimits(get, as(roles), [demand], status);
        }
      });
    }

    for (const [title, [everywhere, demands, admitted, refused]] of Object.entries(DECISIONS_IN)) {
      it(`cap ${title}`, async () => {
        const get = await serve({ everywhere }, ...demands);
        for (const held of [...admitted, ...refused]) {
          await expectLimits(get, holding(held), demands, admitted.includes(held) ? 200 : 403);
        }
      });
    }

    it('must name the very permission that the roles grant, where any will do', async () => {
      const get = await serve({}, ANY);
      expect((await get(limited(as('auditor'), ['post.create']))).status).to.equal(403);
      expect((await get(limited(as('auditor'), ['user.read_all']))).status).to.equal(200);
    });

    it('keep orOwner from being asked', async () => {
      let asked = 0;
      const get = await serve({}, permission('post.update', { orOwner: () => ++asked > 0 }));
      expect((await get(limited(as('default'), ['post.update']))).status).to.equal(403);
      expect([asked, (await get(as('default'))).status]).to.eql([0, 200]);
    });

    it('are asked for once a request, and not about an anonymous one', async () => {
      let asked = 0;
      const options = { anonymous: ['default'], getScopes: async () => ++asked && ['post.read'] };
      const get = await serve(options, permission('post.read'), permission(['post.read']));
      expect([(await get()).status, asked]).to.eql([200, 0]);
      expect([(await get(as('admin'))).status, asked]).to.eql([200, 1]);
    });

    it('refuse whatever is demanded, if they are no array of strings', async () => {
      let scopes, denial;
      const onDenied = (given) => void (denial = given);
      for (const demand of [USER, READ_IN, role('admin', { orOwner: () => true })]) {
        const get = await serve({ getScopes: () => scopes, onDenied }, demand);
        for (scopes of [undefined, null, '*', ['*', 7], Promise.resolve(), model.access('admin')]) {
          const { status, body } = await get(holding({ own: 'admin', org: 'admin' }));
          expect([status, denial.reason]).to.eql([403, 'invalid_roles']);
          expect(body.detail).to.include('getScopes');
        }
      }
      expect(seen.handled).to.eql([]);
    });

    it('leave a denial what was needed and the roles that were judged', async () => {
      let denial;
      const options = { everywhere: ['auditor'], onDenied: (given) => void (denial = given) };
      const inOrg = await serve(
        options,
        permission(['post.update'], { ...ORG, orOwner: () => false }),
      );
      await inOrg(holding({ own: 'auditor,staff', org: 'ghost,default' }));
      expect(denial).to.deep.include({
        reason: 'forbidden',
        needs: {
          kind: 'permission',
          names: ['post.update'],
          any: false,
          in: ['org'],
          orOwner: true,
        },
        roles: ['auditor', 'default'],
      });
      const { body } = await (await serve(options, USER))(limited(as('staff'), ['post.*']));
      expect(body.detail).to.include('limited by scopes');
      expect(denial).to.deep.include({
        reason: 'forbidden',
        needs: { kind: 'user', names: [], any: false, in: [], orOwner: false },
        roles: ['admin'],
      });
    });

    describe('an access as an answer', () => {
      const admin = model.access('admin');
      const key = admin.limitTo(['post.read']);
      const statusOf = async (options, demand) =>
        (await (await serve(options, demand))(as(''))).status;

      it('counts as its roles do, also from a second copy of the model', async () => {
        const again = RespoModel.fromJSON(model.toJSON()).access('admin');
        for (const options of [
          { getRoles: async () => admin, everywhere: ['admin'] },
          { rolesIn: { org: () => again } },
        ]) {
          expect(await statusOf({ ...options, getScopes: undefined }, role('admin', ORG))).to.equal(
            200,
          );
        }
      });

      it('keeps its limit, which does not cap the other roles', async () => {
        const options = { rolesIn: { org: () => key, project: () => 'auditor' } };
        expect(await statusOf(options, permission(['post.read', 'user.read_all'], BOTH))).to.equal(
          200,
        );
        expect(await statusOf(options, permission('post.create', BOTH))).to.equal(403);
        expect(await statusOf(options, role('auditor', BOTH))).to.equal(403);
        const own = { getRoles: () => key, everywhere: ['admin'] };
        expect(await statusOf(own, READ_IN)).to.equal(200);
        for (const demand of [permission('post.create', ORG), READ_ALL, USER]) {
          expect(await statusOf(own, demand)).to.equal(403);
        }
      });

      it('is a fault of the program where its limit would be lost, or its model is another', async () => {
        const foreign = definePolicy({ permissions: ['post.read'], roles: [{ name: 'admin' }] });
        const org = () => 'admin';
        for (const [options, message] of [
          [{ rolesIn: { org: () => key } }, 'getScopes'],
          [{ rolesIn: { org }, getRoles: () => key }, 'getScopes'],
          [{ rolesIn: { org }, getUser: () => ({ roles: key }) }, 'getScopes'],
          [{ rolesIn: { org }, getUser: () => key }, 'getUser'],
          [{ rolesIn: { org: () => foreign.access('admin') } }, 'another policy'],
        ]) {
          expect(await statusOf({ ...options, getScopes: undefined }, READ_IN)).to.equal(500);
          expect(seen.errors.at(-1).code).to.equal('ERR_RESPO_USAGE');
          expect(seen.errors.pop().message).to.include(message);
        }
        expect(seen).to.eql({ handled: [], errors: [] });
      });
    });

    describe('accessOf', () => {
      const caller = holding({ own: 'auditor', org: 'default', project: 'pro_user' });
      async function accesses(asks, demands, headers = caller, options = {}) {
        seen.asks = asks;
        const { status, body } = await (await serve(options, ...demands))(headers);
        return status === 200 ? body : seen.errors.pop().message;
      }
      const rolesOf = async (...given) =>
        (await accesses(...given)).map(({ roles }) => roles.join());

      it('gives what the guard with the same `in` judged', async () => {
        expect(await rolesOf([undefined, {}, { in: null }], [USER])).to.eql(
          Array(3).fill('auditor'),
        );
        const asks = [{ in: ['org'] }, { in: ['project', 'org'] }, { in: null }];
        const demands = [READ_IN, permission('post.read', BOTH)];
        for (const all of [demands, [READ_ALL, ...demands]]) {
          expect(await rolesOf(asks, all)).to.eql(['default', 'default,pro_user', 'auditor']);
        }
      });

      it('keeps the scopes, for the own roles too', async () => {
        const headers = limited(caller, ['post.read', 'user.read_basic']);
        expect(
          await accesses([ORG, { in: null }], [READ_IN], headers, { everywhere: ['auditor'] }),
        ).to.eql([
          { roles: ['auditor', 'default'], permissions: ['post.read', 'user.read_basic'] },
          { roles: ['auditor'], permissions: ['user.read_basic'] },
        ]);
      });

      it('gives the anonymous roles to a request with no user', async () => {
        const options = { anonymous: ['pro_user'], everywhere: ['default'] };
        expect(await rolesOf([ORG, { in: null }], [READ_IN], {}, options)).to.eql([
          'default',
          'pro_user',
        ]);
      });

      it('throws where no such guard ran, or where it is unclear which is meant', async () => {
        expect(await accesses([ORG], [USER])).to.include('No guard with { in: ["org"] }');
        expect(await accesses([ORG], [permission('post.read', BOTH)])).to.include('No guard');
        for (const demands of [[READ_IN], [READ_ALL, READ_IN]]) {
          expect(await accesses([undefined], demands)).to.include('{ in: null }');
        }
        const lazy = { getUser: () => ({ roles: Promise.resolve('admin'), scopes: ['*'] }) };
        expect(await accesses([{ in: null }], [READ_IN], caller, lazy)).to.include('promise');
      });
    });
  });
}
