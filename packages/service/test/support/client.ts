import { expect } from 'chai';
import { PASSWORD } from './stores';

/** Calls to a service, as `call('GET /users', body?, headers?)`. `send` makes one request. */
export function createClient(send) {
  const withHeaders =
    (own = {}) =>
    async (route, body = undefined, headers = {}) => {
      const [method, path] = route.split(' ');
      const raw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
      const type = body === undefined ? {} : { 'content-type': 'application/json' };
      const payload = raw ? body : JSON.stringify(body);
      const answer = await send(method, path, payload, { ...type, ...own, ...headers });
      const isJson = /json/.test(answer.headers['content-type'] ?? '') && answer.text !== '';
      return { ...answer, body: isJson ? JSON.parse(answer.text) : undefined };
    };
  const call = withHeaders();
  const withToken = (token) => withHeaders({ authorization: `Bearer ${token}` });
  async function token(username, password = PASSWORD) {
    const { status, body } = await call('POST /login', { username, password });
    expect(status, `the login of ${username}`).to.equal(200);
    return body.access_token;
  }
  async function cookie(username, password = PASSWORD) {
    const { status, headers } = await call('POST /session', { username, password });
    expect(status, `the login of ${username}`).to.equal(303);
    return headers['set-cookie'].split(';')[0];
  }
  const as = async (username, password = PASSWORD) => withToken(await token(username, password));
  return { call, as, token, cookie, withToken, withHeaders };
}

/** A client that goes over the network. */
export function connectTo(url) {
  return createClient(async (method, path, body, headers) => {
    const response = await fetch(url + path, { method, body, headers, redirect: 'manual' });
    const text = await response.text();
    return { status: response.status, headers: Object.fromEntries(response.headers), text };
  });
}

/** Asserts that an answer is a problem with this status, whose detail holds or matches `cause`. */
export function expectProblem(answer, status, cause: string | RegExp = /./) {
  expect(answer.status, answer.text).to.equal(status);
  expect(answer.headers['content-type']).to.match(/^application\/problem\+json/);
  expect(answer.body).to.have.keys('type', 'title', 'status', 'detail').and.include({ status });
  if (typeof cause === 'string') expect(answer.body.detail).to.include(cause);
  else expect(answer.body.detail).to.match(cause);
}

/** Whether a promise was rejected, and with what. */
export function failureOf(promise) {
  return Promise.resolve(promise).then(
    () => expect.fail('It did not fail.'),
    (error) => error,
  );
}

/** The arguments of a call that sends these fields as a form. */
export function form(fields, headers = {}) {
  const type = { 'content-type': 'application/x-www-form-urlencoded' };
  return [new URLSearchParams(fields).toString(), { ...type, ...headers }];
}
