import { Controller, Get, Module, Scope } from '@nestjs/common';
import { APP_GUARD, LazyModuleLoader, REQUEST } from '@nestjs/core';
import { GqlExecutionContext, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { RespoError } from '@respo/core';
import {
  createDecorators,
  RequirePermission,
  RequireRole,
  RequireUser,
  RespoGuard,
  RespoModule,
} from '@respo/http/nest';
import { expect } from 'chai';
import { setTimeout } from 'node:timers/promises';
import { graphqlModule, query } from './support/graphql';
import { model } from './support/model';
import {
  as,
  closedAfterEach,
  listenNest,
  rejection,
  send,
  userFromHeader,
} from './support/servers';

/** The caller's roles, by the id of an organisation or a project. */
const ROLES = { 1: 'admin', 2: 'default' };
const rolesIn = {
  org: ({ params }) => ROLES[params.org],
  project: ({ params }) => ROLES[params.project],
};
const options = { model, getUser: userFromHeader, rolesIn };
const statuses = (url, paths, headers = as('admin')) =>
  Promise.all(paths.map(async (path) => (await send(url + path, headers)).status));

for (const global of [false, true]) {
  describe(`Nest on Express, with ${global ? 'a' : 'no'} global guard: roles in an organisation`, () => {
    const keep = closedAfterEach();
    const guards = global ? [{ provide: APP_GUARD, useExisting: RespoGuard }] : [];

    it("apply for a class, for its method and for that method's override", async () => {
      @Controller('base/:org/:project')
      @RequirePermission('post.read', { in: 'org' })
      class Base {
        @Get() @RequireRole('admin', { in: 'project' }) get() {}
      }
      @Controller('heir/:org/:project')
      class Heir extends Base {
        @Get() get() {}
      }
      const imports = [RespoModule.forRoot(options)];
      const { url } = await keep(
        listenNest({ imports, controllers: [Base, Heir], providers: guards }),
      );
      for (const path of ['/base', '/heir']) {
        expect(await statuses(url + path, ['/2/1', '/1/2', '/3/1'])).to.eql([200, 403, 403]);
      }
    });

    for (const [title, getUser] of Object.entries({
      'once a request': userFromHeader,
      'for each field': async (request, context) => context && userFromHeader(request),
    })) {
      it(`are found once for each GraphQL field, where getUser runs ${title}`, async () => {
        @Resolver('Org')
        class Orgs {
          @Query() @RequireUser() orgs() {
            return [2, 1, 3, 1].map((id) => ({ id }));
          }
          @Query() @RequireRole('admin', { in: 'argument' }) plan() {
            return 'plan';
          }
          @ResolveField() @RequireRole('admin', { in: 'parent' }) bill({ id }) {
            return `bill ${id}`;
          }
        }
        const asked = [];
        // The yes comes after one no and before another, whatever the order of the fields.
        const find = ({ id }) => asked.push(id) && setTimeout({ 1: 5, 2: 10, 3: 0 }[id], ROLES[id]);
        const argument = (_request, _user, context) =>
          find(GqlExecutionContext.create(context).getArgs());
        const parent = (_request, _user, context) =>
          find(GqlExecutionContext.create(context).getRoot());
        const imports = [
          RespoModule.forRoot({ model, getUser, rolesIn: { argument, parent } }),
          graphqlModule({
            typeDefs: 'type Org { bill: String } type Query { orgs: [Org], plan(id: Int): String }',
            fieldResolverEnhancers: ['guards'],
          }),
        ];
        const { url } = await keep(listenNest({ imports, providers: [Orgs, ...guards] }));
        const source =
          '{ a: plan(id: 1) b: plan(id: 2) c: plan(id: 3) d: plan(id: 1) orgs { bill } }';
        const { data, errors } = await query(url, source, as('admin'));
        const orgs = [null, 'bill 1', null, 'bill 1'].map((bill) => ({ bill }));
        expect(data).to.eql({ a: 'plan', b: null, c: null, d: 'plan', orgs });
        expect(errors.map(({ message }) => message)).to.eql(
          Array(4).fill('This needs the role "admin".'),
        );
        expect(asked.toSorted()).to.eql([1, 1, 1, 1, 2, 2, 3, 3]);
      });
    }
  });
}

describe('Nest on Express, with an unknown in', () => {
  const keep = closedAfterEach();
  const imports = [RespoModule.forRoot(options)];

  @Controller()
  class Misspelt {
    @Get('right/:org') @RequireRole('admin', { in: 'org' }) right() {}
    @Get('wrong/:org') @RequireRole('admin', { in: ['org', 'orgs'] }) wrong() {}
  }
  const MESSAGE = /^Misspelt\.wrong: The option "in" names "orgs"/;

  it('does not start, and says where it stands', async () => {
    const error = await rejection(keep(listenNest({ imports, controllers: [Misspelt] })));
    expect(error.code).to.equal('ERR_RESPO_USAGE');
    expect(error.message).to.match(MESSAGE);
  });

  it('does not load a module lazily', async () => {
    let app;
    await keep(listenNest({ imports }, 'express', (made) => (app = made)));
    @Module({ providers: [Misspelt] })
    class Late {}
    expect((await rejection(app.get(LazyModuleLoader).load(() => Late))).message).to.match(MESSAGE);
  });

  it('fails each request for that route, where the options are request-scoped', async () => {
    const respo = RespoModule.forRootAsync({
      inject: [REQUEST],
      useFactory: () => ({ ...options, anonymous: ['admin'], everywhere: ['admin'] }),
    });
    const providers = [{ provide: APP_GUARD, useClass: RespoGuard, scope: Scope.REQUEST }];
    const { url } = await keep(
      listenNest({ imports: [respo], controllers: [Misspelt], providers }),
    );
    for (const headers of [{}, as('admin'), as('')]) {
      expect(await statuses(url, ['/right/1', '/wrong/1'], headers)).to.eql([200, 500]);
    }
    expect(await statuses(url, ['/right/2'], as(''))).to.eql([403]);
  });

  it('throws at once from createDecorators, if that was given the names', () => {
    const names = ['org'];
    const typed = createDecorators(model, { in: names });
    names.push('orgs');
    expect(typed.RequireRole('admin', { in: 'org' })).to.be.a('function');
    expect(() => typed.RequireRole('admin', { in: 'orgs' })).to.throw(RespoError, 'It has: org.');
    expect(createDecorators(model).RequireRole('admin', { in: 'orgs' })).to.be.a('function');
    expect(() => createDecorators(model, { rolesIn })).to.throw(RespoError, 'no option "rolesIn"');
  });

  it('throws for any in on RequireUser, which would let in a user who is no member', () => {
    expect(() => RequireUser({ in: 'org' })).to.throw(RespoError, 'takes nothing');
  });
});
