import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ApolloServer } from '@apollo/server';
import { RespoClient } from '@respo/core';
import { createGuards } from '@respo/http/express';
import { RespoModule } from '@respo/http/nest';
import { createHTTPHandler } from '@trpc/server/adapters/standalone';
import { expect } from 'chai';
import express from 'express';
import { createElement } from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
import superjson from 'superjson';
import { DataSource, EntitySchema } from 'typeorm';
import {
  closedAfterEach,
  listen,
  listenNest,
  send,
} from '../../packages/http/test/support/servers';
import { codeBlocks } from '../support/markdown';
import { samplesFolder } from './samples-folder';

/** Compiles a page's samples, and returns the function that loads one. */
function samplesOf(blocks) {
  let folder;
  before(() => (folder = samplesFolder(blocks)));
  after(() => rmSync(folder, { recursive: true }));
  return Object.assign((name) => require(join(folder, name)), {
    text: (name) => readFileSync(join(folder, name), 'utf8'),
  });
}

describe('docs/checking.md', () => {
  const blocks = codeBlocks('docs/checking.md');
  const sample = samplesOf(blocks);
  const keep = closedAfterEach();
  const as = (roles) => ({ 'x-roles': roles });
  let model;
  before(() => (model = sample('respo-model').respoModel));

  it('opens with checks that answer as their comments say', () => {
    const { code } = blocks.find(({ title }) => title === 'check.ts');
    const checks = [...code.matchAll(/^(access\..*); \/\/ (true|false)/gm)];
    expect(checks).to.have.length(3);
    for (const [, check, answer] of checks) {
      expect(String(new Function('access', `return ${check}`)(model.access('member')))).to.equal(
        answer,
      );
    }
    expect(() => sample('check.js')).not.to.throw();
  });

  it('refuses in Koa', async () => {
    const { app, listComments } = sample('koa.js');
    app.use((ctx, next) => ((ctx.state.user = { roles: ctx.get('x-roles') }), next()));
    const { url } = await keep(listen(app.use(listComments).callback()));
    expect((await send(url, as('member'))).body).to.eql([]);
    expect(await send(url)).to.include({
      status: 403,
      body: 'This needs the permission "comment.read".',
    });
  });

  it('refuses in tRPC, from its middleware and from a procedure', async () => {
    const { t, procedure, router } = sample('trpc.js');
    const more = t.router({
      invite: procedure.query(() => RespoClient.of(['root'], model)),
      typo: procedure.query(({ ctx }) => ctx.access.can('comment.raed')),
    });
    const createContext = ({ req }) => ({ access: model.access(req.headers['x-roles']) });
    const { url } = await keep(
      listen(createHTTPHandler({ router: t.mergeRouters(router, more), createContext })),
    );
    expect((await send(`${url}/reports`, as('moderator'))).body).to.eql({ result: { data: [] } });
    const { status, body } = await send(`${url}/reports`, as('member'));
    expect([status, body.error.message]).to.eql([
      403,
      'This needs the permission "comment.edit_any".',
    ]);
    expect((await send(`${url}/invite`)).status).to.equal(400);
    expect((await send(`${url}/typo`)).status).to.equal(500);
  });

  it('refuses in Apollo', async () => {
    const needing = (name) => () => model.access('member').require(name);
    const server = new ApolloServer({
      typeDefs: 'type Query { reports: Int, typo: Int }',
      resolvers: { Query: { reports: needing('comment.edit_any'), typo: needing('comment.raed') } },
      formatError: sample('graphql.js').formatError,
    });
    await keep({ close: () => server.stop() });
    const { errors } = (await server.executeOperation({ query: '{ reports typo }' })).body
      .singleResult;
    expect(errors.map(({ extensions }) => extensions.code)).to.eql([
      'ERR_RESPO_FORBIDDEN',
      'INTERNAL_SERVER_ERROR',
    ]);
  });

  // User 1 wrote comment `own`, and `x-roles` are their roles in organisation `a`.
  const options = () => ({
    model,
    getUser: () => ({ id: 1, roles: 'moderator' }),
    rolesIn: { org: ({ params, headers }) => params.orgId === 'a' && headers['x-roles'] },
  });
  const COMMENTS = [
    { id: 'own', orgId: 'a', authorId: 1 },
    { id: 'other', orgId: 'a', authorId: 2 },
  ];

  for (const [name, start] of Object.entries({
    Express() {
      const load = async (_orgId, id) => COMMENTS.find((comment) => comment.id === id);
      return listen(
        express()
          .set('env', 'test')
          .use(sample('edit.js').comments(createGuards(options()), load)),
      );
    },
    async Nest() {
      const columns = {
        id: { type: 'text', primary: true },
        orgId: { type: 'text' },
        authorId: { type: 'int' },
      };
      const entities = [new EntitySchema({ name: 'comment', columns })];
      const source = new DataSource({
        type: 'better-sqlite3',
        database: ':memory:',
        entities,
        synchronize: true,
      });
      await (await source.initialize()).manager.insert('comment', COMMENTS);
      await keep({ close: () => source.destroy() });
      return listenNest({
        imports: [RespoModule.forRoot(options())],
        controllers: [sample('comments.controller.js').CommentsController],
        providers: [{ provide: 'COMMENTS', useValue: source.getRepository('comment') }],
      });
    },
  })) {
    it(`tells "edit own" from "edit any" in ${name}, and keeps out a member who has left`, async () => {
      const { url } = await keep(start());
      for (const [roles, expected] of Object.entries({
        member: [200, 403],
        moderator: [200, 200],
        '': [403, 403],
      })) {
        const answers = COMMENTS.map(({ id }) =>
          send(`${url}/orgs/a/comments/${id}`, as(roles), { method: 'PUT' }),
        );
        expect((await Promise.all(answers)).map(({ status }) => status)).to.eql(expected);
      }
    });
  }

  it("hides a button by the JSON of an access, with nothing of ours in the 'tsx' module", () => {
    const sent = (roles) => superjson.parse(superjson.stringify(model.access(roles).toJSON()));
    const render = (roles) =>
      renderToStaticMarkup(
        createElement(sample('edit-button.js').EditButton, { access: sent(roles) }),
      );
    expect([render('moderator'), render('member')]).to.eql(['<button>Edit</button>', '']);
    expect(sample.text('edit-button.js')).not.to.include('respo');
    expect(superjson.parse(superjson.stringify(new RespoClient('member')))).to.eql(['member']);
  });

  it('says why a request was refused', async () => {
    const { requirePermission } = createGuards({
      model,
      getUser: ({ headers }) => headers['x-roles'] && { roles: headers['x-roles'] },
      getScopes: () => ['comment.read'],
      onDenied: (denial, _request, response) => response.json(sample('why.js').why(denial)),
    });
    const { url } = await keep(listen(express().use(requirePermission('comment.edit_own'))));
    for (const [roles, reason] of [
      ['moderator', "moderator > member > comment.edit_own, unless the key's scopes leave it out"],
      ['ghost', 'comment.edit_own takes one of: member, moderator'],
      ['', 'This needs a signed-in user.'],
    ]) {
      expect((await send(url, as(roles))).body).to.eql([reason]);
    }
  });

  it('checks a role in a request, and who gives it', () => {
    const read = (role) =>
      sample('invite.js').readInvitation(
        { email: 'a@example.com', role },
        model.access('moderator'),
      );
    expect(String(read('member').roles)).to.equal('member');
    expect(() => read('root')).to.throw('Invalid option');
    expect(() => read('moderator')).to.throw('Cannot assign');
  });
});

describe('docs/api-keys.md', () => {
  const sample = samplesOf(codeBlocks('docs/api-keys.md'));
  const keep = closedAfterEach();

  it('has a key that shrinks with its owner, and cannot make another', async () => {
    const { users, createApp } = sample('keys.js');
    users.set('ada', { id: 'ada', roles: 'admin' });
    const { url } = await keep(listen(createApp((request) => users.get(request.get('cookie')))));
    const post = (path, headers, body) =>
      send(
        url + path,
        { ...headers, 'content-type': 'application/json' },
        { method: 'POST', body: JSON.stringify(body) },
      );
    const statuses = async (headers) => {
      const answers = [
        send(`${url}/users`, headers),
        post('/posts', headers),
        post('/keys', headers, { scopes: [] }),
      ];
      return (await Promise.all(answers)).map(({ status }) => status);
    };
    const ada = { cookie: 'ada' };
    const key = { 'x-api-key': (await post('/keys', ada, { scopes: ['user.read_all'] })).body.key };

    expect(await statuses(ada)).to.eql([200, 200, 201]);
    for (const headers of [key, { ...ada, ...key }])
      expect(await statuses(headers)).to.eql([200, 403, 403]);
    expect(await statuses({ ...ada, 'x-api-key': 'wrong' })).to.eql([401, 401, 401]);
    for (const scopes of [['*'], undefined])
      expect((await post('/keys', ada, { scopes })).status).to.equal(400);
    users.get('ada').roles = 'pro_user';
    expect(await statuses(key)).to.eql([403, 403, 403]);
  });

  it('limits an access outside a guard', () => {
    const { accessFor } = sample('access.js');
    expect(accessFor({ roles: 'pro_user' }, { scopes: ['user.*'] }).permissions).to.eql([
      'user.read_basic',
    ]);
    expect(accessFor({ roles: 'pro_user' }).isLimited).to.equal(false);
  });
});
