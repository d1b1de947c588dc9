import { expect } from 'chai';
import { connectTo, expectProblem } from './support/client';
import { populated } from './support/mounted';
import { cleanUp, KINDS, PASSWORD, quickOnSqlite } from './support/stores';

const user = (fields) => ({ username: 'new', password: PASSWORD, ...fields });
const IDS = ['0', '-1', '1.5', '1e0', '0x1', '%201', 'abc', '2147483648', '9'.repeat(40), '%00'];
const NAMES = ['a\0b', ' a', 'a ', 'a\nb', 'a\u200Bb', 'a\u202Eb', '\uD800', 'ﷺ'.repeat(200)];

/** The status, what the detail says, and the request. */
const CASES = [
  [400, '"username" in the body must be of type string', 'POST /users', user({ username: 7 })],
  [400, '"password" in the body must be of type string', 'POST /users', user({ password: 1e9 })],
  [400, '"active" in the body must be of type boolean', 'PATCH /users/4', { active: 'false' }],
  [400, '"active" in the body must be of type boolean', 'PATCH /users/4', { active: null }],
  [400, '"account_id" in the body must be of type integer', 'PATCH /users/4', { account_id: '2' }],
  [400, '"roles" in the body must be of type array', 'PATCH /users/4', { roles: 'admin' }],
  [400, '"roles/0" in the body must be of type string', 'PATCH /users/4', { roles: [['admin']] }],
  [400, 'must be of type string or null', 'PATCH /users/4', { full_name: {} }],
  [400, '"username" in the body', 'POST /login', { username: { $ne: '' }, password: PASSWORD }],
  [400, 'must be "password"', 'POST /login', user({ grant_type: 'client_credentials' })],
  [400, 'The body must be of type object', 'PATCH /users/4', []],
  [400, 'The body must be of type object', 'PATCH /users/4', 'null'],
  [400, 'The body must be of type object', 'PATCH /users/4', ''],
  [400, 'The body must be of type object', 'POST /login'],
  [400, 'lacks the field "password"', 'POST /users', { username: 'new' }],
  [400, 'not valid JSON', 'PATCH /users/4', '{"full_name":'],
  [400, 'not valid JSON', 'PATCH /users/4', '{"__proto__":{"active":false}}'],
  [400, 'UTF-8', 'PATCH /users/4', Buffer.from('{"full_name":"Zoë"}', 'latin1')],
  [415, 'application/json', 'PATCH /users/4', '{}', { 'content-type': 'text/plain' }],
  [415, 'json', 'PATCH /users/4', 'a=b', { 'content-type': 'application/x-www-form-urlencoded' }],
  [413, '65536 bytes', 'PATCH /users/4', { full_name: 'x'.repeat(70_000) }],
  [413, '65536 bytes', 'POST /login', user({ password: 'x'.repeat(5_000_000) })],
  [400, 'unknown field "is_admin"', 'POST /users', user({ is_admin: true })],
  [400, 'unknown field "id"', 'PATCH /users/4', { id: 9 }],
  [400, 'unknown field "roles"', 'PATCH /users/me', { roles: [] }],
  [400, 'unknown field "active"', 'PATCH /users/me', { active: true }],
  [400, 'unknown field "account_id"', 'PATCH /users/me', { account_id: 2 }],
  [400, 'The query has the unknown field "roles"', 'GET /users?roles=admin'],
  [400, 'Did you mean "manager"?', 'PUT /users/4/roles/manger'],
  [400, 'Did you mean "member"?', 'DELETE /users/4/roles/membr'],
  [400, 'Unknown role "member,admin"', 'POST /users', user({ roles: ['member,admin'] })],
  [400, 'Unknown role "Admin"', 'PATCH /users/4', { full_name: 'x', roles: ['Admin'] }],
  [400, 'Unknown role "__proto__"', 'GET /users?role=__proto__'],
  [400, 'Unknown role ""', 'GET /users?role='],
  [400, '"role" in the query', 'GET /users?role=admin&role=member'],
  [400, 'Unknown permission "user.%"', 'GET /users?permission=user.%25'],
  [409, 'The username "MEMBER" is taken', 'POST /users', user({ username: 'MEMBER' })],
  [409, 'is taken', 'PATCH /users/me', { username: 'ｍember' }],
  [409, 'The account name "First" is taken', 'POST /accounts', { name: 'First' }],
  [409, 'is taken', 'PATCH /accounts/2', { name: 'first' }],
  [400, /"password".* too short.* 8/, 'POST /users', user({ password: 'seven77' })],
  [400, /"username".* too short/, 'POST /users', user({ username: '' })],
  [400, /"full_name".* too long/, 'PATCH /users/4', { full_name: 'x'.repeat(257) }],
  ...NAMES.map((username) => [400, /"username".* NUL/, 'POST /users', user({ username })]),
  [400, /"full_name".* NUL/, 'PATCH /users/me', { full_name: 'a\0' }],
  [400, /"password".* NUL/, 'PATCH /users/4', { password: `${PASSWORD}\0` }],
  [400, /"username".* NUL/, 'POST /login', user({ username: 'admin\0' })],
  [400, /"username".* NUL/, 'POST /session', user({ username: 'admin\0' })],
  [400, /"name".* NUL/, 'POST /accounts', { name: '\0' }],
  [400, /"role".* NUL/, 'PUT /users/4/roles/admin%00'],
  [400, /"role".* NUL/, 'GET /users?role=%00'],
  ...IDS.map((id) => [400, '"id" in the path', `DELETE /users/${id}`]),
  [400, '"id" in the path', 'PATCH /accounts/2147483648', { name: 'x' }],
  [400, '"account_id" in the body', 'POST /users', user({ account_id: 2 ** 31 })],
  [404, 'no user with the id 2147483647', 'GET /users/2147483647'],
  [404, 'no account with the id 9', 'POST /users', user({ account_id: 9 })],
  [400, /"q".* NUL/, 'GET /users?q=a%00'],
  [400, '"q" in the query', 'GET /users?q=a&q=b'],
  [400, '"account_id" in the query', 'GET /users?account_id=first'],
  [400, '"limit" in the query', 'GET /users/1/history?limit=0'],
  [404, 'no user with the id 9', 'GET /users/9/history'],
  [400, '"limit" in the query must be <= 1000', 'GET /users?limit=1001'],
  [400, '"limit" in the query', 'GET /accounts?limit=0'],
  [400, '"skip" in the query', 'GET /users?skip=-1'],
  [400, '"skip" in the query', 'GET /users?skip=99999999999999999999'],
];

for (const kind of KINDS) {
  describe(`bad input, on ${quickOnSqlite(kind)}`, () => {
    const later = cleanUp(after);
    let service, admin, untouched;
    before(async () => {
      service = await populated(kind, later);
      admin = await service.as('admin');
      untouched = await service.store.snapshot();
    });

    for (const [status, cause, route, body, headers] of CASES) {
      const shown = JSON.stringify(body ?? '').slice(0, 50);
      it(`${route} ${shown} is ${status}, and changes nothing`, async () => {
        const answer = await admin(route, body, headers);
        expectProblem(answer, status, cause);
        expect(answer.text).not.to.include(PASSWORD);
        expect(await service.store.snapshot()).to.deep.equal(untouched);
      });
    }

    it('gets its answer to a client that is still sending a huge body', async () => {
      const { call } = connectTo(await service.app.listen({ host: '127.0.0.1', port: 0 }));
      later(() => service.app.server.closeAllConnections());
      const body = Buffer.alloc(20_000_000);
      for (let time = 0; time < 8; time++) expectProblem(await call('POST /login', body), 413);
    });

    it('tells a stranger to log in, not what is wrong with the body', async () => {
      expectProblem(await service.call('POST /users', '{'), 401);
    });

    it('takes a JSON content type on a request with no body', async () => {
      expect((await admin('PUT /users/4/roles/member', '')).status).to.equal(200);
    });
  });
}
