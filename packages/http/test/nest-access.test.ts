import {
  Controller,
  Get,
  Inject,
  Injectable,
  Logger,
  Scope,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { GqlExecutionContext, Query, ResolveField, Resolver } from '@nestjs/graphql';
import {
  AccessOf,
  Public,
  RequirePermission,
  RequireRole,
  RequireUser,
  RespoModule,
} from '@respo/http/nest';
import { expect } from 'chai';
import { setTimeout } from 'node:timers/promises';
import { defer } from 'rxjs';
import { graphqlModule, query } from './support/graphql';
import { model } from './support/model';
import { as, closedAfterEach, listenNest, send, userFromHeader } from './support/servers';

const statuses = async (url) => {
  const all = [];
  for (const headers of [as('admin'), as('default'), {}])
    all.push((await send(url, headers)).status);
  return all;
};

describe('Nest on Express, with a login guard that runs after the demand', () => {
  const keep = closedAfterEach();
  let handled, denials, warnings;
  const onDenied = ({ reason }) => void denials.push(reason);
  const serve = async (controller, getUser = (request) => request.user) => {
    const imports = [RespoModule.forRoot({ model, getUser, onDenied })];
    const { url } = await keep(listenNest({ imports, controllers: [controller] }));
    Logger.overrideLogger({ warn: (text) => warnings.push(text), error() {} });
    return url;
  };
  beforeEach(() => ([handled, denials, warnings] = [0, [], []]));
  afterEach(() => Logger.overrideLogger(false));

  function signIn(request) {
    request.user = userFromHeader(request);
    if (!request.user) throw new UnauthorizedException();
    return true;
  }
  const requestOf = (context) => context.switchToHttp().getRequest();
  class Login {
    canActivate = async (context) => signIn(requestOf(context));
  }
  @Injectable({ scope: Scope.REQUEST })
  class Scoped {
    constructor(@Inject(REQUEST) private request) {}
    canActivate = () => signIn(this.request);
  }
  const passing = { canActivate: () => true };
  const observing = { canActivate: (context) => defer(async () => signIn(requestOf(context))) };

  for (const [title, guards] of Object.entries({
    'a class': [Login],
    'a request-scoped class': [Scoped],
    'an Observable, behind another guard': [passing, observing],
  })) {
    it(`judges the user of ${title}, wherever the two are written`, async () => {
      @Controller()
      class OnMethod {
        @Get() @UseGuards(...guards) @RequireRole('admin') get() {
          handled++;
        }
      }
      @Controller()
      @UseGuards(...guards)
      @RequireRole('admin')
      class OnClass {
        @Get() get() {
          handled++;
        }
      }
      @Controller()
      @RequireUser()
      class Apart {
        @Get() @RequireRole('admin') @UseGuards(...guards) get() {
          handled++;
        }
      }
      for (const controller of [OnMethod, OnClass, Apart]) {
        expect(await statuses(await serve(controller))).to.eql([200, 403, 401]);
        expect(denials.splice(0)).to.eql(['forbidden', 'no_user']);
        expect(warnings).to.have.length(1);
        expect(warnings.pop()).to.include(`${controller.name}.get`).and.include('RespoGuard)');
      }
      expect(handled).to.equal(3);
    });
  }

  it('finds a user whom that guard puts elsewhere, and still obeys its refusal', async () => {
    const login = {
      canActivate(context) {
        requestOf(context).auth = userFromHeader(requestOf(context));
        return !requestOf(context).headers['x-banned'];
      },
    };
    @Controller()
    class Routes {
      @Get() @UseGuards(login) @RequireRole('admin') get() {}
    }
    const url = await serve(Routes, (request) => request.auth);
    expect(await statuses(url)).to.eql([200, 403, 401]);
    expect((await send(url, { ...as('admin'), 'x-banned': '1' })).status).to.equal(403);
  });

  it('keeps the answers of a route whose later guard counts on the demand for its user', async () => {
    let runs = 0;
    const owner = {
      canActivate: (context) => requestOf(context).user.roles === 'admin' && ++runs > 0,
    };
    @Controller()
    @RequireUser()
    class Routes {
      @Get() @UseGuards(owner) get() {}
    }
    expect(await statuses(await serve(Routes, userFromHeader))).to.eql([200, 403, 401]);
    expect([runs, warnings]).to.eql([1, []]);
  });
});

describe('Nest on Express, with an exception filter', () => {
  const keep = closedAfterEach();

  it("shows it the denial's sentence as the message", async () => {
    @Controller()
    class Routes {
      @Get() @RequireRole('admin') get() {}
    }
    const filter = {
      catch: ({ message }, host) => host.switchToHttp().getResponse().send(message),
    };
    const imports = [RespoModule.forRoot({ model, getUser: userFromHeader })];
    const { url } = await keep(
      listenNest({ imports, controllers: [Routes] }, 'express', (app) =>
        app.useGlobalFilters(filter),
      ),
    );
    expect((await send(url, as('default'))).body).to.equal('This needs the role "admin".');
    expect((await send(url)).body).to.equal('This needs a signed-in user.');
  });
});

describe('Nest on Express, with @AccessOf', () => {
  const keep = closedAfterEach();

  it('gives each GraphQL field its own, and none to a field that was not judged', async () => {
    @Resolver('Org')
    class Orgs {
      @Query() @RequireUser() orgs(@AccessOf() access) {
        return [1, 2, 3].map((id) => ({ id, own: String(access.roles) }));
      }
      @ResolveField() @RequirePermission('post.read', { in: 'org' }) roles(
        @AccessOf({ in: 'org' }) access,
      ) {
        return String(access.roles);
      }
      @ResolveField() @Public() open(@AccessOf() access) {
        return String(access.roles);
      }
    }
    // The answers arrive in another order than the questions.
    function org(_request, _user, context) {
      const { id } = GqlExecutionContext.create(context).getRoot();
      return setTimeout([4, 0, 2][id - 1], ['admin', 'default', 'pro_user'][id - 1]);
    }
    const imports = [
      RespoModule.forRoot({ model, getUser: userFromHeader, rolesIn: { org } }),
      graphqlModule({
        typeDefs:
          'type Org { own: String, roles: String, open: String } type Query { orgs: [Org] }',
        fieldResolverEnhancers: ['guards'],
      }),
    ];
    const { url } = await keep(listenNest({ imports, providers: [Orgs] }));
    const { data, errors } = await query(url, '{ orgs { own roles open } }', as('auditor'));
    expect(data.orgs).to.eql(
      ['admin', 'default', 'pro_user'].map((roles) => ({ own: 'auditor', roles, open: null })),
    );
    expect(errors[0].message).to.include('@AccessOf needs a handler that RespoGuard has judged');
  });
});
