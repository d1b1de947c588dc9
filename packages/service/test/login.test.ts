import { parseOptions } from '@node-rs/argon2';
import { bearer } from '@respo/http/bearer';
import { createGuards } from '@respo/http/express';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import express from 'express';
import { decodeJwt, decodeProtectedHeader, generateKeyPair, importJWK, SignJWT } from 'jose';
import { once } from 'node:events';
import { connectTo, expectProblem } from './support/client';
import { populated } from './support/mounted';
import { cleanUp, KINDS, PASSWORD, quickOnSqlite } from './support/stores';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const NEXT = 'battery staple';

for (const kind of KINDS) {
  describe(`tokens and cookies, on ${quickOnSqlite(kind)}`, () => {
    const later = cleanUp();

    /** One login by token and one by cookie, and the statuses that they get from a route. */
    async function logInTwice(service, name) {
      const calls = [
        await service.as(name),
        service.withHeaders({ cookie: await service.cookie(name) }),
      ];
      return (route) => Promise.all(calls.map(async (call) => (await call(route)).status));
    }

    it('gives a token for JSON or an OAuth2 form', async () => {
      const options = { issuer: 'us', audience: 'them', accessTokenExpireMinutes: 5 };
      const { call, ids } = await populated(kind, later, options);
      const form = 'grant_type=password&scope=&client_id=x&username=Manager&password=correct+horse';
      for (const answer of [
        await call('POST /login', { username: 'manager', password: PASSWORD }),
        await call('POST /login', form, FORM),
      ]) {
        expect(answer.body).to.include({ token_type: 'bearer', expires_in: 300 });
        expect(answer.headers['cache-control']).to.equal('no-store');
        const claims = decodeJwt(answer.body.access_token);
        const own = { sub: String(ids.manager), roles: ['manager'], account_id: 1 };
        expect(claims).to.deep.include({ ...own, iss: 'us', aud: 'them', exp: claims.iat + 300 });
      }
    });

    it('answers alike for an unknown name, a wrong password and an inactive user', async () => {
      const { call, store } = await populated(kind, later);
      await store.query(`UPDATE respo_users SET active = false WHERE username = 'manager'`);
      const answers = [];
      for (const [username, password] of [
        ['nobody', PASSWORD],
        ['member', 'wrong'],
        ['manager', PASSWORD],
        ['%', PASSWORD],
        ['', ''],
      ]) {
        const answer = await call('POST /login', { username, password });
        expectProblem(answer, 401, 'The username or the password is wrong.');
        answers.push(JSON.stringify({ ...answer, headers: { ...answer.headers, date: '' } }));
      }
      expect(new Set(answers).size).to.equal(1);
    });

    it('stores argon2id at OWASP’s settings, and takes any encoding of the same text', async () => {
      const { as, store } = await populated(kind, later);
      await (
        await as('admin')
      )('POST /users', { username: 'Straße', password: 'café au lait' });
      const { password_hash: hash } = (await store.snapshot()).users.at(-1);
      expect(hash).to.match(/^\$argon2id\$/);
      expect(parseOptions(hash)).to.include({ memoryCost: 19456, timeCost: 2, parallelism: 1 });
      await as('STRASSE', 'café au lait'.normalize('NFD'));
    });

    it('refuses tokens that are expired, changed, unsigned or meant for others', async () => {
      const { token, cookie, withToken, call, store } = await populated(kind, later);
      const good = await token('member');
      const [{ private_jwk: jwk }] = await store.query('SELECT * FROM respo_signing_keys');
      const own = await importJWK(JSON.parse(jwk), 'ES256');
      const sign = (claims, key = own) =>
        new SignJWT({ ...decodeJwt(good), ...claims })
          .setProtectedHeader({ ...decodeProtectedHeader(good), alg: 'ES256' })
          .sign(key);
      const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
      const [header, payload, signature] = good.split('.');
      expect((await withToken(await sign({}))('GET /users/me')).status).to.equal(200);
      const session = await cookie('member');
      for (const bad of [
        await sign({ exp: 1 }),
        await sign({ iss: 'other' }),
        await sign({ aud: 'other' }),
        await sign({ stamp: undefined }),
        await sign({}, (await generateKeyPair('ES256')).privateKey),
        `${header}.${part({ ...decodeJwt(good), sub: '1' })}.${signature}`,
        `${part({ alg: 'none' })}.${payload}.`,
        session.split('=')[1],
        'nonsense',
      ]) {
        expectProblem(await withToken(bad)('GET /users/me', undefined, { cookie: session }), 401);
      }
      const asCookie = (value) =>
        call('GET /users/me', undefined, { cookie: `a=%; respo_session=${value}` });
      expect((await asCookie(await sign({ aud: 'respo#session' }))).status).to.equal(200);
      for (const bad of [good, await sign({ aud: 'respo#session', exp: 1 }), '%', '']) {
        expectProblem(await asCookie(bad), 401);
      }
    });

    it('holds to a revocation, a deactivation and a deletion at once', async () => {
      const service = await populated(kind, later);
      const admin = await service.as('admin');
      const statuses = await logInTwice(service, 'manager');
      const path = `/users/${service.ids.manager}`;
      expect(await statuses('GET /users')).to.deep.equal([200, 200]);
      await admin(`DELETE ${path}/roles/manager`);
      expect(await statuses('GET /users')).to.deep.equal([403, 403]);
      await admin(`PATCH ${path}`, { active: false });
      expect(await statuses('GET /users/me')).to.deep.equal([401, 401]);
      await admin(`DELETE ${path}`);
      await service.store.addUser('manager', 'manager');
      expect(await statuses('GET /users/me')).to.deep.equal([401, 401]);
    });

    for (const path of ['/users/me', '/users/1']) {
      it(`needs the current password at ${path}, and then ends older logins`, async () => {
        const service = await populated(kind, later);
        const statuses = await logInTwice(service, 'admin');
        const admin = await service.as('admin');
        const change = (fields) => admin(`PATCH ${path}`, { password: NEXT, ...fields });
        expectProblem(await change({}), 400, 'current_password');
        expectProblem(await change({ current_password: NEXT }), 403, 'current_password');
        expect(await statuses('GET /users/me')).to.deep.equal([200, 200]);
        expect((await change({ current_password: PASSWORD })).status).to.equal(200);
        expect(await statuses('GET /users/me')).to.deep.equal([401, 401]);
        expect((await (await service.as('admin', NEXT))('GET /users/me')).status).to.equal(200);
        const old = { username: 'admin', password: PASSWORD };
        expectProblem(await service.call('POST /login', old), 401);
      });
    }

    it('ends the logins of a user whose password an admin sets, even to the same', async () => {
      const service = await populated(kind, later);
      const statuses = await logInTwice(service, 'member');
      await (
        await service.as('admin')
      )(`PATCH /users/4`, { password: PASSWORD });
      expect(await statuses('GET /users/me')).to.deep.equal([401, 401]);
    });

    it('ends a copy of the cookie at a logout, and no other login', async () => {
      const { call, cookie, store } = await populated(kind, later);
      await store.query(`INSERT INTO respo_ended_sessions VALUES ('long ago', 1)`);
      const [first, second] = [
        { cookie: await cookie('member') },
        { cookie: await cookie('member') },
      ];
      for (let time = 0; time < 2; time++) {
        const ended = await call('POST /session/end', undefined, first);
        expect(ended.headers['set-cookie']).to.match(/^respo_session=; Max-Age=0/);
      }
      expectProblem(await call('GET /users/me', undefined, first), 401);
      expect((await call('GET /users/me', undefined, second)).status).to.equal(200);
      expect(await store.query('SELECT * FROM respo_ended_sessions')).to.have.length(1);
    });

    it('lets another application verify its tokens with the JWKS', async () => {
      const { app, token, cookie, call } = await populated(kind, later);
      const { keys } = (await call('GET /.well-known/jwks.json')).body;
      expect(keys[0]).to.have.keys('kty', 'crv', 'x', 'y', 'kid', 'alg', 'use');
      const jwksUrl = `${await app.listen({ host: '127.0.0.1', port: 0 })}/.well-known/jwks.json`;
      const { requirePermission } = createGuards({
        model: definePolicy({
          permissions: ['report.read'],
          roles: [{ name: 'manager', permissions: ['report.read'] }],
        }),
        getUser: bearer({ jwksUrl, issuer: 'respo-service', audience: 'respo' }),
      });
      const other = express()
        .get('/', requirePermission('report.read'), (request, reply) => reply.json(request.user))
        .listen(0, '127.0.0.1');
      later(() => other.close());
      await once(other, 'listening');
      const get = (value) =>
        connectTo(`http://127.0.0.1:${other.address().port}`).withToken(value)('GET /');
      expect((await get(await token('manager'))).body).to.include({ sub: '3', account_id: 1 });
      expectProblem(await get(await token('member')), 403);
      expectProblem(await get((await cookie('manager')).split('=')[1]), 401);
    });
  });
}

describe('a cookie and other sites', () => {
  const later = cleanUp();
  const login = { username: 'member', password: PASSWORD };

  it('is HttpOnly and SameSite, and Secure on HTTPS', async () => {
    const { call } = await populated('sqlite', later);
    const attributes = async (headers) =>
      (await call('POST /session', login, headers)).headers['set-cookie'].split('; ').slice(1);
    const usual = ['Max-Age=3600', 'Path=/', 'HttpOnly', 'SameSite=Lax'];
    expect(await attributes({})).to.have.members(usual);
    const https = { host: 'app.test', origin: 'https://app.test' };
    expect(await attributes(https)).to.have.members([...usual, 'Secure']);
  });

  it('cannot write from another origin, where a token can', async () => {
    const service = await populated('sqlite', later);
    const call = service.withHeaders({ cookie: await service.cookie('admin'), host: 'app.test' });
    const byToken = await service.as('admin');
    const before = await service.store.snapshot();
    for (const headers of [
      { origin: 'http://other.test' },
      { origin: 'http://app.test:81' },
      { origin: 'null' },
      { 'sec-fetch-site': 'cross-site' },
      { 'sec-fetch-site': 'same-site', origin: 'http://app.test' },
    ]) {
      expectProblem(await call('DELETE /users/4', undefined, headers), 403, 'another origin');
      expectProblem(await call('POST /session', login, headers), 403, 'another origin');
      expectProblem(await call('POST /session/end', undefined, headers), 403, 'another origin');
      expect((await call('GET /users/me', undefined, headers)).status).to.equal(200);
      expect((await byToken('PATCH /users/me', {}, headers)).status).to.equal(200);
    }
    expect(await service.store.snapshot()).to.deep.equal(before);
    for (const headers of [
      { origin: 'http://app.test' },
      { 'sec-fetch-site': 'same-origin', authorization: 'Basic b2Y6cHJveHk=' },
    ]) {
      expect((await call('PATCH /users/me', {}, headers)).status).to.equal(200);
    }
  });
});
