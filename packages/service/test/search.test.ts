import { expect } from 'chai';
import { populated } from './support/mounted';
import { cleanUp, KINDS, PASSWORD } from './support/stores';

const PEOPLE = {
  zoe: 'Zoë O’Neil',
  Straße: null,
  kostas: 'Κωνσταντίνος',
  odd_one: `100% "sure" \\ ! :q $1 '; --`,
  oddxone: 'Max',
};

for (const kind of KINDS) {
  describe(`searching for users, on ${kind}`, () => {
    const later = cleanUp(after);
    let admin, manager, store;
    const list = (call, query) => call(`GET /users?${new URLSearchParams(query)}`);
    const found = async (call, query) =>
      (await list(call, query)).body.items.map(({ username }) => username);

    before(async () => {
      const service = await populated(kind, later);
      [admin, manager] = [await service.as('admin'), await service.as('manager')];
      store = service.store;
      for (const [username, full_name] of Object.entries(PEOPLE)) {
        await admin('POST /users', { username, full_name, password: PASSWORD, account_id: 2 });
      }
    });

    for (const [q, expected] of [
      ['ADMIN', ['admin', 'account_admin']],
      ['OË o’n', ['zoe']],
      ['oë'.normalize('NFD'), ['zoe']],
      ['STRASS', ['Straße']],
      ['Κωνσ', ['kostas']],
      ['d_o', ['odd_one']],
      ...['%', '％', '\\', '!', '"sure"', ':q', '$1', `'; --`].map((text) => [text, ['odd_one']]),
      ...['%%', '!%', 'z_e', '.*', `' OR ''='`, 'one…Max', 'one max', '\n'].map((text) => [
        text,
        [],
      ]),
    ]) {
      it(`finds ${expected.join() || 'nobody'} by ${JSON.stringify(q)}`, async () => {
        expect(await found(admin, { q })).to.deep.equal(expected);
      });
    }

    it('counts every match on every page', async () => {
      const all = await found(admin, { q: 'o' });
      expect(all).to.have.length(5);
      for (const limit of [1, 2, 5, 6]) {
        for (const skip of [0, 1, 4, 5, 6]) {
          const { items, total } = (await list(admin, { q: 'o', skip, limit })).body;
          const page = items.map(({ username }) => username);
          expect([page, total]).to.deep.equal([all.slice(skip, skip + limit), 5]);
        }
      }
      expect((await list(admin, { q: '' })).body.total).to.equal(9);
    });

    it('joins its filters, and never looks past the caller’s account', async () => {
      expect(await found(admin, { account_id: 2 })).to.deep.equal(Object.keys(PEOPLE));
      expect(await found(admin, { account_id: 1, q: 'ma' })).to.deep.equal(['manager']);
      expect(await found(admin, { role: 'manager', q: 'm', skip: 2 })).to.deep.equal(['manager']);
      expect(await found(manager, { account_id: 1 })).to.have.length(4);
      for (const query of [{ q: 'zoe' }, { account_id: 2 }, { account_id: 9 }]) {
        expect((await list(manager, query)).body).to.deep.equal({ items: [], total: 0 });
      }
    });

    it('follows a new name, and finds a row that release 0.1 added', async () => {
      await admin('PATCH /users/4', { full_name: 'Émile' });
      await admin('PATCH /users/4', { username: 'renamed' });
      expect(await found(admin, { q: 'éMI' })).to.deep.equal(['renamed']);
      expect(await found(admin, { q: 'member' })).to.deep.equal([]);
      await store.exec(
        `UPDATE respo_users SET full_name = 'The Boss' WHERE search_key IS NULL AND id = 1`,
      );
      expect(await found(admin, { q: 'boss' })).to.deep.equal(['admin']);
    });
  });
}
