import { RespoClient, RespoError } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { bearer, InvalidToken } from '@respo/http/bearer';
import { expect } from 'chai';
import { generateKeyPairSync } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import {
  ANY,
  BOTH,
  CREATE_IN,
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
import { FRAMEWORKS } from './support/frameworks';
import { model } from './support/model';
import { as, closedAfterEach, listen, rejection, send, userFromHeader } from './support/servers';
import { assemble, claimsWith, now, PARTIES, SECRET, sign, withToken } from './support/tokens';

const PROBLEM = 'application/problem+json';

const pair = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const admin = { roles: ['admin'] };
const BAD_TOKENS = {
  expired: () => sign({ ...admin, exp: now() - 5 }),
  'not yet valid': () => sign({ ...admin, nbf: now() + 3600 }),
  'without exp': () => sign({ ...admin, exp: undefined }),
  'with exp as text': () => sign({ ...admin, exp: String(now() + 3600) }),
  unsigned: () => assemble({ alg: 'none' }, claimsWith(admin)),
  'without its signature': () => assemble({ alg: 'HS256' }, claimsWith(admin)),
  'with another key': () => sign(admin, `other ${SECRET}`),
  'with another kind of algorithm': () => sign(admin, pair.privateKey, { alg: 'ES256' }),
  'with an algorithm that is not listed': () => sign(admin, SECRET, { alg: 'HS512' }),
  'with changed claims': async () =>
    assemble({ alg: 'HS256' }, claimsWith(admin), (await sign()).split('.')[2]),
  'of another issuer': () => sign({ ...admin, iss: 'https://other.test' }),
  'of no issuer': () => sign({ ...admin, iss: undefined }),
  'for another audience': () => sign({ ...admin, aud: 'shop' }),
  'for no audience': () => sign({ ...admin, aud: undefined }),
  'with a header that is no object': () => assemble(null, claimsWith(admin), 'abc'),
  'that is no JWT': () => 'abc',
};
const BAD_HEADERS = [
  '',
  'Bearer',
  'Bearer a b',
  'Bearer é.é.é',
  'Bearer ..',
  'Basic YTpi',
  'a.b.c',
];

for (const [name, framework] of Object.entries(FRAMEWORKS)) {
  describe(`guards: ${name}`, () => {
    const keep = closedAfterEach();
    let seen;
    beforeEach(() => (seen = { handled: [], errors: [] }));

    async function serve(options, ...demands) {
      const all = { model, getUser: userFromHeader, ...options };
      const { url } = await keep(framework.serve(all, demands, seen));
      return (headers) => send(url, headers);
    }

    describe('decides on', () => {
      for (const [title, demand, roles, status] of DECISIONS) {
        it(`${title}: ${status}`, async () => {
          const get = await serve({}, demand);
          expect((await get(as(roles))).status).to.equal(status);
          expect(seen).to.deep.equal({ handled: status === 200 ? [{ roles }] : [], errors: [] });
        });
      }

      it("an application's own names", async () => {
        const own = definePolicy({
          permissions: ['apiKeys:read', 'manage_users'],
          roles: [
            { name: 'Team Admin', permissions: '*' },
            { name: 'org.owner', include: 'Team Admin' },
          ],
        });
        const get = await serve(
          { model: own },
          permission(['apiKeys:read', 'manage_users']),
          role('Team Admin'),
        );
        for (const roles of ['Team Admin', ['org.owner']])
          expect((await get(as(roles))).status).to.equal(200);
        for (const roles of ['team admin', ['Team', 'Admin']])
          expect((await get(as(roles))).status).to.equal(403);
      });

      it('several guards, all of which must pass', async () => {
        const get = await serve({}, READ_ALL, role('pro_user'));
        expect((await get(as('auditor'))).status).to.equal(403);
        expect((await get(as('pro_user'))).status).to.equal(403);
        expect((await get(as('auditor,pro_user'))).status).to.equal(200);
      });

      it('the list as it was when the route was declared', async () => {
        const names = ['user.read_all'];
        const get = await serve({}, permission(names));
        names.length = 0;
        expect((await get(as('default'))).status).to.equal(403);
      });
    });

    describe('answers', () => {
      it('401 with a challenge, for each way to say that there is no user', async () => {
        const nothings = [undefined, null, false, '', 0, Promise.resolve(null)];
        const get = await serve({ getUser: () => nothings.pop() }, READ_ALL);
        while (nothings.length > 0) {
          expect(await get()).to.deep.equal({
            status: 401,
            type: PROBLEM,
            challenge: 'Bearer',
            body: {
              type: 'about:blank',
              title: 'Unauthorized',
              status: 401,
              detail: 'This needs a signed-in user.',
            },
          });
        }
        expect(seen.handled).to.be.empty;
      });

      for (const [demand, detail] of [
        [READ_ALL, 'This needs the permission "user.read_all".'],
        [
          permission(['post.read', 'post.create']),
          'This needs the permissions "post.read" and "post.create".',
        ],
        [ANY, 'This needs the permission "user.read_all" or "post.create".'],
        [role(['admin', 'auditor']), 'This needs the role "admin" or "auditor".'],
      ]) {
        it(`403: ${detail}`, async () => {
          const get = await serve({}, demand);
          expect(await get(as('default'))).to.deep.equal({
            status: 403,
            type: PROBLEM,
            challenge: null,
            body: { type: 'about:blank', title: 'Forbidden', status: 403, detail },
          });
        });
      }

      it('what onDenied makes, in place of both', async () => {
        const onDenied = framework.answering(({ status, reason, user }) => ({
          was: status,
          reason,
          user,
        }));
        const get = await serve({ onDenied }, READ_ALL);
        expect(await get()).to.deep.include({
          status: 418,
          type: 'application/json',
          body: { was: 401, reason: 'no_user' },
        });
        expect((await get(as('default'))).body).to.deep.equal({
          was: 403,
          reason: 'forbidden',
          user: { roles: 'default' },
        });
        expect(seen).to.deep.equal({ handled: [], errors: [] });
        expect((await get(as('admin'))).status).to.equal(200);
      });

      it('the standard way after an onDenied that only takes note, whatever it returns', async () => {
        const reasons = [];
        const returns = [undefined, true, 1, null];
        const onDenied = async ({ reason }) => returns[reasons.push(reason) - 1];
        const get = await serve({ onDenied }, READ_ALL);
        for (let i = 0; i < returns.length; i++) {
          expect(await get(as('default'))).to.include({ status: 403, type: PROBLEM });
        }
        expect(reasons).to.deep.equal(returns.map(() => 'forbidden'));
        expect(seen.handled).to.be.empty;
      });
    });

    describe('finds the user', () => {
      it('once a request, and anew for the next', async () => {
        for (const wrap of [(user) => user, async (user) => user]) {
          let calls = 0;
          const getUser = () => wrap({ roles: ++calls === 1 ? 'admin' : '' });
          const get = await serve({ getUser }, USER, READ_ALL, role('admin'));
          expect([(await get()).status, calls]).to.deep.equal([200, 1]);
          expect([(await get()).status, calls]).to.deep.equal([403, 2]);
        }
      });

      for (const [title, viewAs, status] of [
        ['replaced', (request) => (request.user = { roles: 'default' }), 403],
        ['removed', (request) => delete request.user, 401],
        ['changed', (request) => (request.user.roles = 'default'), 403],
      ]) {
        it(`as request.user is now, when it was ${title} after the last guard`, async () => {
          const signIn = ['step', (request) => (request.user = { roles: 'admin' })];
          for (const getUser of [({ user }) => user, async ({ user }) => user]) {
            const get = await serve({ getUser }, signIn, USER, ['step', viewAs], READ_ALL);
            expect((await get()).status).to.equal(status);
          }
          expect(seen).to.deep.equal({ handled: [], errors: [] });
        });
      }

      it('of each of many overlapping requests', async () => {
        const waiting = [];
        const getUser = (request) =>
          new Promise((resolve) => {
            waiting.unshift(() => resolve(userFromHeader(request)));
            if (waiting.length === 10) waiting.forEach((go) => go());
          });
        const get = await serve({ getUser }, READ_ALL);
        const roles = Array.from({ length: 10 }, (_, i) => (i % 2 ? 'admin' : 'default'));
        const answers = await Promise.all(roles.map((held) => get(as(held))));
        expect(answers.map(({ status }) => status)).to.deep.equal(
          roles.map((held) => (held === 'admin' ? 200 : 403)),
        );
      });

      it('with a client as its roles, and hands on the very object', async () => {
        const user = { roles: new RespoClient('auditor') };
        const get = await serve({ getUser: () => user }, READ_ALL);
        expect((await get()).status).to.equal(200);
        expect(seen.handled[0]).to.equal(user);
        user.roles.removeRole('auditor', model);
        expect((await get()).status).to.equal(403);
      });

      it('behind a thenable, as query builders are', async () => {
        const get = await serve(
          { getUser: () => ({ then: (resolve) => resolve(undefined) }) },
          USER,
        );
        expect((await get()).status).to.equal(401);
      });

      it('with roles that are a promise, as a lazy relation is', async () => {
        const getUser = (request) => ({ roles: Promise.resolve(userFromHeader(request).roles) });
        const get = await serve({ getUser }, READ_ALL);
        expect((await get(as('auditor'))).status).to.equal(200);
        expect((await get(as('default'))).status).to.equal(403);
      });

      it('with roles where getRoles says, and nowhere else', async () => {
        const getUser = (request) => ({ roles: 'admin', groups: userFromHeader(request)?.roles });
        const get = await serve({ getUser, getRoles: async (user) => user.groups }, READ_ALL);
        expect((await get(as('auditor'))).status).to.equal(200);
        expect((await get()).status).to.equal(403);
      });
    });

    describe('orOwner', () => {
      it('is asked once, and only about a user who lacks the right', async () => {
        const asked = [];
        const orOwner = (request, user) => asked.push([userFromHeader(request), user]) > 0;
        const get = await serve({}, permission('post.update', { orOwner }));
        expect((await get()).status).to.equal(401);
        expect((await get(as('admin'))).status).to.equal(200);
        expect(asked).to.be.empty;
        expect((await get(as('default'))).status).to.equal(200);
        expect(asked).to.deep.equal([[{ roles: 'default' }, { roles: 'default' }]]);
      });

      it('admits with true, and with nothing else', async () => {
        let answer;
        const get = await serve({}, role('admin', { orOwner: () => answer }));
        for (answer of [
          false,
          undefined,
          1,
          'true',
          {},
          [],
          Promise.resolve(false),
          Promise.resolve({}),
        ]) {
          expect((await get(as(''))).status).to.equal(403);
        }
        for (answer of [true, Promise.resolve(true)])
          expect((await get(as(''))).status).to.equal(200);
      });

      it('lifts only its own demand', async () => {
        const get = await serve({}, role('admin', { orOwner: () => true }), READ_ALL);
        expect((await get(as('default'))).status).to.equal(403);
      });
    });

    describe('roles in an organisation', () => {
      for (const [title, [everywhere, demands, admitted, refused]] of Object.entries(
        DECISIONS_IN,
      )) {
        it(`judges ${title}`, async () => {
          const get = await serve({ rolesIn, everywhere }, ...demands);
          for (const held of [...admitted, ...refused]) {
            const { status } = await get(holding(held));
            expect(status, JSON.stringify(held)).to.equal(admitted.includes(held) ? 200 : 403);
          }
          const handled = admitted.map(({ own = '' }) => ({ roles: own }));
          expect(seen).to.deep.equal({ handled, errors: [] });
        });
      }

      it('takes a client, any falsy answer for no roles, and refuses another shape', async () => {
        let answer, denial;
        const onDenied = (given) => void (denial = given);
        const options = { rolesIn: { ...rolesIn, project: () => answer }, onDenied };
        const get = await serve({ ...options, everywhere: ['auditor'] }, role('admin', BOTH));
        const client = new RespoClient('admin');
        for (answer of [client, Promise.resolve(client)]) {
          expect((await get(as(''))).status).to.equal(200);
        }
        for (answer of [undefined, null, false, 0, '', NaN, Promise.resolve(false), [null]]) {
          expect([(await get(as(''))).status, denial.reason]).to.eql([403, 'forbidden']);
          expect((await get(holding({ org: 'admin' }))).status).to.equal(200);
        }
        for (answer of [{ id: 1, roles: client }, Promise.resolve(admin), true, 7]) {
          const { status, body } = await get(holding({ org: 'admin' }));
          expect([status, denial.reason]).to.eql([403, 'invalid_roles']);
          expect(body.detail).to.include('from rolesIn.project are neither');
          expect(denial.cause).to.include({ code: 'ERR_RESPO_INVALID_VALUE' });
        }
        answer = 'admin';
        expect((await get(as(7))).body.detail).to.include("The user's roles are neither");
      });

      it('says so when a refusal comes from a list of rows or of clients, which grants nothing', async () => {
        let answer, denial;
        const onDenied = (given) => void (denial = given);
        const options = { rolesIn: { ...rolesIn, project: () => answer }, onDenied };
        const get = await serve(options, role('admin', BOTH));
        const client = new RespoClient('admin');
        for (answer of [[admin], [undefined, admin], [client], ['default', client]]) {
          expect((await get(as(''))).body.detail).to.include('from rolesIn.project are neither');
          expect(denial).to.include({ status: 403, reason: 'invalid_roles' });
          expect(denial.cause.message).to.include('model.access(...');
          expect((await get(holding({ org: 'admin' }))).status).to.equal(200);
        }
        const own = await serve({ onDenied }, READ_ALL);
        expect((await own(as([{ name: 'admin' }]))).body.detail).to.include("The user's roles");
      });

      it('asks each function once for each check, also where an everywhere role would do', async () => {
        const asked = [];
        const options = {
          everywhere: ['admin'],
          rolesIn: {
            org: (_request, user) => void asked.push(`org ${user.roles}`),
            // As a query builder, which runs its query at each `then`.
            project: () => ({ then: (resolve) => resolve(void asked.push('project')) }),
          },
        };
        const twice = role('admin', { in: ['project', 'project'] });
        const get = await serve(options, permission('post.read', BOTH), READ_IN, twice, READ_ALL);
        expect((await get()).status).to.equal(401);
        for (const own of ['admin', 'staff']) {
          expect((await get(as(own))).status).to.equal(200);
          expect(asked.splice(0)).to.eql([`org ${own}`, 'project', `org ${own}`, 'project']);
        }
      });

      it('gives each of many overlapping requests its own answer', async () => {
        const waiting = [];
        const org = (request) =>
          new Promise((resolve) => {
            waiting.unshift(() => resolve(rolesIn.org(request)));
            if (waiting.length === 4) waiting.forEach((go) => go());
          });
        const user = { roles: '' };
        const get = await serve({ getUser: () => user, rolesIn: { org } }, READ_IN);
        const answers = ['admin', '', 'admin', ''].map((org) => get(holding({ org })));
        expect((await Promise.all(answers)).map(({ status }) => status)).to.eql([
          200, 403, 200, 403,
        ]);
      });

      it('finds everywhere roles where getRoles says, or behind a promise', async () => {
        const getUser = (request) => ({ roles: Promise.resolve(userFromHeader(request).roles) });
        for (const [getRoles, statuses] of [
          [undefined, [200, 403]],
          [async ({ roles }) => ((await roles) ? '' : 'admin'), [403, 200]],
        ]) {
          const get = await serve({ getUser, getRoles, rolesIn, everywhere: ['admin'] }, READ_IN);
          expect([(await get(as('admin'))).status, (await get(as(''))).status]).to.eql(statuses);
        }
      });

      it('judges the user as they are now, when that changed after the last guard', async () => {
        const signIn = ['step', (request) => (request.user = { id: 1, roles: 'admin' })];
        const getUser = ({ user }) => user;
        for (const [options, viewAs] of [
          [
            { rolesIn: { org: (_request, { id }) => id === 1 && 'admin' } },
            (request) => (request.user = { id: 2 }),
          ],
          [{ rolesIn, everywhere: ['admin'] }, (request) => (request.user.roles = '')],
        ]) {
          let between = 0;
          const step = ['step', (request) => (between++, viewAs(request))];
          const get = await serve({ getUser, ...options }, signIn, READ_IN, step, READ_IN);
          expect([(await get()).status, between]).to.eql([403, 1]);
        }
      });

      it('admits an owner who is no member, and gives both functions the same arguments', async () => {
        const calls = [];
        const org = (...given) => calls.push(given) && rolesIn.org(given[0]);
        const orOwner = (...given) => calls.push(given) && given[1].roles === 'default';
        const get = await serve({ rolesIn: { org } }, role('admin', { ...ORG, orOwner }));
        expect((await get(as('default'))).status).to.equal(200);
        expect(calls).to.have.length(2);
        expect(calls[0]).to.have.ordered.members(calls[1]);
        expect((await get(as('admin'))).status).to.equal(403);
        expect((await get(holding({ own: 'default', org: {} }))).status).to.equal(403);
      });

      it('asks nothing about an anonymous request, which has only everywhere roles', async () => {
        let asked = 0;
        const options = { anonymous: ['pro_user'], rolesIn: { org: () => ++asked && 'admin' } };
        for (const [everywhere, demand, status] of [
          [undefined, READ_IN, 401],
          [['default'], READ_IN, 200],
          [['default', 'admin'], CREATE_IN, 401],
        ]) {
          const get = await serve({ ...options, everywhere }, demand);
          expect((await get()).status).to.equal(status);
        }
        expect(asked).to.equal(0);
      });

      it('hands on one error, and leaves none unheard, when several functions fail', async () => {
        const error = new Error('The database is down.');
        const fail = () => {
          throw error;
        };
        const failing = { a: async () => fail(), b: fail, c: () => setTimeout(1).then(fail) };
        const unheard = [];
        const hear = (reason) => unheard.push(reason);
        process.on('unhandledRejection', hear);
        await keep({ close: () => process.off('unhandledRejection', hear) });
        const get = await serve(
          { rolesIn: { ...rolesIn, ...failing }, everywhere: ['admin'] },
          role('admin', { in: ['org', 'c', 'a', 'b'], orOwner: () => true }),
        );
        expect((await get(holding({ own: 'admin', org: 'admin' }))).status).to.equal(500);
        await setTimeout(5);
        expect({ ...seen, unheard }).to.eql({ handled: [], errors: [error], unheard: [] });
      });

      it('keeps the options as they were at the start', async () => {
        const options = { rolesIn: { ...rolesIn }, everywhere: ['auditor'] };
        const rule = { in: ['org'] };
        const get = await serve(options, role('admin', rule));
        options.rolesIn.org = () => 'admin';
        options.everywhere.push('admin');
        rule.in.push('project');
        delete rule.in;
        expect((await get(holding({ own: 'admin', project: 'admin' }))).status).to.equal(403);
      });
    });

    describe('anonymous roles', () => {
      const anonymous = ['default'];

      it('go to a request with no user, and to no other', async () => {
        const get = await serve({ anonymous }, permission('post.read'), role('default'));
        expect((await get()).status).to.equal(200);
        for (const roles of ['auditor', '', null])
          expect((await get(as(roles))).status).to.equal(403);
        expect(seen.handled).to.deep.equal([undefined]);
      });

      it('do not make a user', async () => {
        expect((await (await serve({ anonymous }, USER))()).status).to.equal(401);
      });

      it('are denied with 401, and orOwner is not asked', async () => {
        let asked = 0;
        const get = await serve(
          { anonymous },
          permission('post.update', { orOwner: () => ++asked > 0 }),
        );
        expect(await get()).to.include({ status: 401, challenge: 'Bearer' });
        expect(asked).to.equal(0);
      });

      it('hide a user whom earlier code set and getUser turned down', async () => {
        const getUser = (request) => void (request.user = admin);
        expect((await (await serve({ anonymous, getUser }, role('default')))()).status).to.equal(
          200,
        );
        expect(seen.handled).to.deep.equal([undefined]);
      });
    });

    describe('fails closed', () => {
      for (const [title, options, demand, code, message] of [
        [
          'an unknown permission',
          {},
          permission('user.read_al'),
          'UNKNOWN_PERMISSION',
          '"user.read_all"?',
        ],
        [
          'an unknown role after a known one',
          {},
          role(['admin', 'admn']),
          'UNKNOWN_ROLE',
          '"admn"',
        ],
        ['a former name', {}, role('staff'), 'UNKNOWN_ROLE', '"admin"?'],
        ['no name', {}, permission(undefined), 'UNKNOWN_PERMISSION', 'undefined'],
        ['a list with a hole', {}, permission(new Array(1)), 'UNKNOWN_PERMISSION', 'undefined'],
        ['no permissions', {}, permission([]), 'USAGE', 'empty'],
        ['no roles', {}, role([]), 'USAGE', 'empty'],
        ['names as arguments', {}, permission('post.read', 'post.update'), 'USAGE', 'one array'],
        ['a list as options', {}, permission('post.read', ['post.update']), 'USAGE', 'an object'],
        ['a misspelt option', {}, role('admin', { owner: () => true }), 'USAGE', '"owner"'],
        [
          'an orOwner that is no function',
          {},
          role('admin', { orOwner: true }),
          'USAGE',
          'function',
        ],
        ['an any that is text', {}, permission('post.read', { any: 'false' }), 'USAGE', 'boolean'],
        ['an any among roles', {}, role('admin', { any: false }), 'USAGE', '"any"'],
        ['an unknown anonymous role', { anonymous: ['guest'] }, USER, 'UNKNOWN_ROLE', '"guest"'],
        ['no getUser', { getUser: undefined }, USER, 'USAGE', 'getUser'],
        ['no model', { model: undefined }, USER, 'USAGE', 'RespoModel'],
        ['a misspelt getRoles', { getRole: () => '' }, USER, 'USAGE', '"getRole"'],
        ['an unknown everywhere role', { everywhere: ['admn'] }, USER, 'UNKNOWN_ROLE', '"admn"'],
        [
          'a former name in everywhere',
          { everywhere: ['staff'] },
          USER,
          'UNKNOWN_ROLE',
          '"admin"?',
        ],
        ['an everywhere that is text', { everywhere: 'admin' }, USER, 'USAGE', 'an array'],
        ['a function as rolesIn', { rolesIn: rolesIn.org }, USER, 'USAGE', 'object of functions'],
        ['a list as rolesIn', { rolesIn: [rolesIn.org] }, USER, 'USAGE', 'object of functions'],
        ['null as rolesIn', { rolesIn: null }, USER, 'USAGE', 'object of functions'],
        ['roles in rolesIn', { rolesIn: { org: 'admin' } }, USER, 'USAGE', '"org" is no function'],
        ['an in with no rolesIn', {}, READ_IN, 'USAGE', '"org", which rolesIn lacks'],
        ...[
          [['org', 'orgs'], '"orgs", which rolesIn lacks. It has: org, project.'],
          ['toString', '"toString"'],
          ['__proto__', '"__proto__"'],
          [[], 'at least one'],
          [undefined, 'leave it out'],
          [null, 'leave it out'],
          [['org', undefined], 'must name'],
        ].map(([given, message]) => [
          `in: ${JSON.stringify(given)}`,
          { rolesIn },
          role('admin', { in: given }),
          'USAGE',
          message,
        ]),
      ]) {
        it(`at the start, for ${title}`, async () => {
          const error = await rejection(serve(options, demand));
          expect(error)
            .to.be.instanceOf(RespoError)
            .and.include({ code: `ERR_RESPO_${code}` });
          expect(error.message).to.include(message);
        });
      }

      const failing = {
        getUser: (fail) => [{ getUser: fail, anonymous: ['admin'] }, READ_ALL],
        getRoles: (fail) => [{ getRoles: fail }, USER],
        getScopes: (fail) => [{ getScopes: fail }, READ_ALL],
        orOwner: (fail) => [{}, role('admin', { orOwner: fail })],
        rolesIn: (fail) => [{ rolesIn: { org: fail }, everywhere: ['default'] }, READ_IN],
        onDenied: (fail) => [{ onDenied: fail }, READ_ALL],
      };
      for (const [callback, routeWith] of Object.entries(failing)) {
        it(`when ${callback} throws or rejects, with an error or with anything else`, async () => {
          let thrown, rejects;
          const fail = () => {
            if (rejects) return Promise.reject(thrown);
            throw thrown;
          };
          const get = await serve(...routeWith(fail));
          for (rejects of [false, true]) {
            thrown = new Error('The database is down.');
            expect((await get(as('default'))).status).to.equal(500);
            expect(seen.errors.at(-1)).to.equal(thrown);
            for (thrown of [undefined, null, false, 0, '', 'route', 'router']) {
              expect((await get(as('default'))).status, String(thrown)).to.equal(500);
            }
          }
          expect(seen.handled).to.be.empty;
        });
      }

      it('when getUser returns what cannot be a user', async () => {
        let user;
        const get = await serve({ getUser: () => user }, USER);
        for (user of [[], [admin], true, 'admin', 7, new Error('Not found'), () => admin]) {
          expect((await get()).status).to.equal(500);
          expect(seen.errors.pop()).to.include({ code: 'ERR_RESPO_USAGE' });
        }
      });
    });

    describe('with bearer tokens', () => {
      // Anonymous requests may do all, so that a bad token taken for none would show.
      const open = (options) => ({
        anonymous: ['admin'],
        getUser: bearer({ key: SECRET, algorithms: ['HS256'], ...PARTIES, ...options }),
      });
      const refused = { status: 401, type: PROBLEM, challenge: 'Bearer error="invalid_token"' };

      it('takes the claims as the user', async () => {
        const get = await serve(open(), READ_ALL);
        const token = await sign(admin);
        expect((await get(withToken(token))).status).to.equal(200);
        expect(seen.handled[0]).to.deep.include({ sub: '1', ...admin });
        expect((await get({ authorization: `bearer  ${token}`, get: 'x' })).status).to.equal(200);
        expect(seen.handled[1]).to.deep.equal(seen.handled[0]);
        expect((await get(withToken(await sign({ roles: 'default,auditor' })))).status).to.equal(
          200,
        );
        expect((await get(withToken(await sign({ roles: ['default'] })))).status).to.equal(403);
        expect((await get(withToken(await sign()))).status).to.equal(403);
        expect((await get()).status).to.equal(200);
      });

      it('says in a 403 that the token falls short, and only where one was sent', async () => {
        const get = await serve({ getUser: () => ({ roles: 'default' }) }, READ_ALL);
        const challenge = 'Bearer error="insufficient_scope"';
        expect(await get(withToken('abc'))).to.include({ status: 403, challenge });
        expect(await get({ authorization: 'bearer abc' })).to.include({ status: 403, challenge });
        expect(await get({ authorization: 'Basic YTpi' })).to.include({ challenge: null });
      });

      it("answers 401 for the InvalidToken of a verifier of one's own", async () => {
        const getUser = () => Promise.reject(new InvalidToken('The key was withdrawn.'));
        const answer = await (await serve({ ...open(), getUser }, READ_ALL))();
        expect(answer).to.include(refused);
        expect(answer.body.detail).to.equal('The key was withdrawn.');
      });

      it('answers 401 for one that getUser, getRoles or getScopes throws, at once or later', async () => {
        const refuse = () => {
          throw new InvalidToken();
        };
        for (const options of [
          { getUser: refuse },
          { getUser: async () => admin, getRoles: refuse },
          { getUser: () => admin, getRoles: async () => refuse() },
          { getUser: () => admin, getScopes: refuse },
        ]) {
          expect(await (await serve(options, USER))()).to.include(refused);
        }
      });

      it('refuses each bad token and header, and never as anonymous', async () => {
        const get = await serve(open(), READ_ALL);
        for (const [title, make] of Object.entries(BAD_TOKENS)) {
          expect(await get(withToken(await make())), title).to.include(refused);
        }
        for (const authorization of BAD_HEADERS) {
          expect(await get({ authorization }), authorization).to.include(refused);
        }
        expect(seen).to.deep.equal({ handled: [], errors: [] });
      });

      it('refuses a roles claim of the wrong type, whatever is demanded', async () => {
        for (const demand of [USER, role('admin', { orOwner: () => true })]) {
          const get = await serve(open(), demand);
          for (const roles of [7, 0, true, false, { admin: true }, { roles: ['admin'] }]) {
            const { status, body } = await get(withToken(await sign({ roles })));
            expect(status, JSON.stringify(roles)).to.equal(403);
            expect(body.detail).to.include('neither a string nor an array of names');
          }
        }
        expect(seen).to.deep.equal({ handled: [], errors: [] });
      });

      it('with loadUser, refuses a token whose role was revoked or whose user is gone', async () => {
        const users = new Map([['1', { roles: 'admin' }]]);
        const get = await serve(open({ loadUser: async ({ sub }) => users.get(sub) }), READ_ALL);
        const headers = withToken(await sign(admin));
        expect((await get(headers)).status).to.equal(200);
        users.set('1', { roles: 'default' });
        expect((await get(headers)).status).to.equal(403);
        users.set('1', {});
        expect((await get(headers)).status).to.equal(403);
        users.clear();
        expect(await get(headers)).to.include(refused);
        expect(seen.handled).to.deep.equal([{ roles: 'admin' }]);
      });

      it('sends an error of loadUser to the error handler', async () => {
        const error = new TypeError('The database is down.');
        const get = await serve(open({ loadUser: () => Promise.reject(error) }), READ_ALL);
        expect((await get(withToken(await sign(admin)))).status).to.equal(500);
        expect(seen.errors[0]).to.equal(error);
      });

      it('sends a key set that cannot be reached to the error handler', async () => {
        const { url } = await keep(listen((request) => request.socket.destroy()));
        const get = await serve(
          open({ key: undefined, algorithms: undefined, jwksUrl: url }),
          READ_ALL,
        );
        const token = await sign(admin, pair.privateKey, { alg: 'ES256' });
        expect((await get(withToken(token))).status).to.equal(500);
        expect(seen.errors).to.have.length(1);
        expect(seen.handled).to.be.empty;
      });
    });
  });
}
