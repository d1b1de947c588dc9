import { mock } from 'node:test';
import { expect } from 'chai';
import { expectProblem } from './support/client';
import { populated } from './support/mounted';
import { cleanUp, PASSWORD } from './support/stores';

const times = (count, task) => Promise.all(Array.from({ length: count }, (_, n) => task(n)));
const count = (answers, status) => answers.filter((answer) => answer.status === status).length;

describe('the limit on wrong passwords', () => {
  const later = cleanUp();
  let service;
  beforeEach(async () => (service = await populated('sqlite', later)));
  // `from` is the address that the injected request pretends to have; nothing is sent there.
  const logIn = (username, password, from = '127.0.0.1', route = 'POST /login') =>
    service.call(route, { username, password }, { from });

  for (const name of ['member', 'nobody']) {
    it(`stops a burst for ${name} from one address, on both routes, for a while`, async () => {
      const answers = await times(30, (n) => logIn(n % 2 ? name : name.toUpperCase(), 'wrong'));
      // Two checks run at a time, so one more may have begun.
      expect(count(answers, 401)).to.be.within(10, 11);
      expect(count(answers, 401) + count(answers, 429)).to.equal(30);
      const refused = await logIn(name, PASSWORD, '127.0.0.1', 'POST /session');
      expectProblem(refused, 429, 'Too many wrong passwords');
      expect(Number(refused.headers['retry-after'])).to.be.within(1, 900);
      expect((await logIn('admin', PASSWORD)).status).to.equal(200);

      mock.timers.enable({ apis: ['Date'], now: Date.now() + 15 * 60_000 });
      later(() => mock.timers.reset());
      expectProblem(await logIn(name, 'wrong'), 401);
    });
  }

  it('counts no right password, however many come at once', async () => {
    expect(count(await times(120, () => logIn('member', PASSWORD)), 200)).to.equal(120);
  });

  it('lets one address lock nobody out elsewhere, and stops many addresses', async () => {
    await times(120, () => logIn('member', 'wrong'));
    expect((await logIn('member', PASSWORD, '127.0.0.2')).status).to.equal(200);
    await times(90, (n) => logIn('member', 'wrong', `127.0.1.${n}`));
    expectProblem(await logIn('member', PASSWORD, '127.0.0.2'), 429);
  });

  it('stops one address that tries many names', async () => {
    for (let n = 0; n < 20; n++) await service.store.addUser(`user${n}`, '');
    await times(100, (n) => logIn(`user${n % 20}`, 'wrong'));
    expectProblem(await logIn('admin', PASSWORD), 429);
    expect((await logIn('admin', PASSWORD, '127.0.0.2')).status).to.equal(200);
  });

  it('counts a wrong current password, under any username', async () => {
    const member = await service.as('member');
    const change = (current_password) =>
      member('PATCH /users/me', { password: 'battery staple', current_password });
    for (let n = 0; n < 10; n++) {
      expectProblem(await change('wrong'), 403);
      await member('PATCH /users/me', { username: `name${n}` });
    }
    expectProblem(await change(PASSWORD), 429);
  });
});

describe('hashing', () => {
  const later = cleanUp();

  it('leaves threads for other requests, however many passwords wait', async () => {
    const { as, call } = await populated('sqlite', later);
    const member = await as('member');
    let hashed = 0;
    const logins = Array.from({ length: 40 }, (_, n) =>
      call('POST /login', { username: `nobody${n}`, password: '' }).then(() => hashed++),
    );
    await Promise.race(logins);
    expect((await member('GET /users/me')).status).to.equal(200);
    // Behind them in Node's pool of threads, it would have come after all but the last few.
    expect(hashed).to.be.below(30);
    await Promise.all(logins);
  });
});
