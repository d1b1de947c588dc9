import { expect } from 'chai';
import { RespoClient } from '@respo/core';
import { describeDeclarations, refuses } from './support/apps';
import { model } from './support/policy';

describeDeclarations('The column', (app) => {
  const create = (values) => app.users.save(app.users.build({ name: 'ann', ...values }));

  it('stores roles, changes them in place, and reads them back', async () => {
    const user = await create({ roles: RespoClient.of(['default'], model) });
    user.roles.addRole('admin', model);
    await app.users.save(user);
    expect(await app.cells()).to.eql(['default,admin']);

    const loaded = await app.users.load(user.id);
    expect(loaded.roles).to.be.instanceOf(RespoClient);
    expect(loaded.roles.hasPermission('user.update', model)).to.equal(true);
    loaded.roles.removeRole('admin', model);
    await app.users.save(loaded);
    expect((await app.users.load(user.id)).roles.hasPermission('user.update', model)).to.equal(
      false,
    );
  });

  for (const [what, values] of Object.entries({
    'no value': () => ({}),
    'an untouched client': () => ({ roles: new RespoClient() }),
  })) {
    it(`gives a new row with ${what} the default, as a client that can be saved`, async () => {
      const user = await create(values());
      expect(await app.cells()).to.eql([app.defaultCell]);
      expect(user.roles.toString()).to.equal(app.defaultCell);
      await app.setCell(user.id, 'r1');
      user.roles.addRole('r2', model);
      await app.users.save(user);
      expect(await app.cells()).to.eql(['r1,r2']);
    });
  }

  it('stores no roles for any other empty value', async () => {
    const touched = new RespoClient();
    touched.addRole('r1', model);
    touched.removeRole('r1', model);
    const values = [
      '',
      [],
      new RespoClient(''),
      new RespoClient(null),
      RespoClient.of([], model),
      touched,
    ];
    for (const [index, roles] of values.entries()) await create({ name: `n${index}`, roles });
    expect(await app.cells()).to.eql(values.map(() => ''));
  });

  it('takes a string or an array, stores it tidy and unchecked, and shows a client', async () => {
    const users = [
      await create({ roles: ' admin,,Ghost ,admin' }),
      await create({ name: 'bob', roles: ['admin', 'auditor'] }),
    ];
    expect(await app.cells()).to.eql(['admin,Ghost', 'admin,auditor']);
    expect(users.map(({ roles }) => roles.roles)).to.eql([
      ['admin', 'Ghost'],
      ['admin', 'auditor'],
    ]);
  });

  it('refuses any other value, and writes nothing', async () => {
    await app.seed(['admin'], 'legacy');
    for (const roles of [
      null,
      7,
      true,
      {},
      { roles: ['admin'] },
      ['a,b'],
      [1],
      new Set(['admin']),
    ]) {
      await refuses(
        () => app.legacy.save(app.legacy.build({ name: 'new', roles })),
        'INVALID_VALUE',
      );
      await refuses(async () => {
        const user = await app.legacy.load(1);
        await app.legacy.save(Object.assign(user, { name: 'new', roles }));
      }, 'INVALID_VALUE');
      await refuses(() => app.legacy.update({ id: 1 }, { name: 'new', roles }), 'INVALID_VALUE');
    }
    expect(await app.cells('legacy')).to.eql(['admin']);
    expect(await app.legacy.count({ name: 'new' })).to.equal(0);
  });

  it('reads NULL and untidy cells, and leaves them until their roles change', async () => {
    const cells = [null, ' admin , ,admin,', "Admin,ad min,it's $1 \\ é😀"];
    await app.seed(cells, 'legacy');
    const users = await app.legacy.loadAll();
    expect(users.map(({ roles }) => roles.roles)).to.eql([
      [],
      ['admin'],
      ['Admin', 'ad min', "it's $1 \\ é😀"],
    ]);
    for (const user of users)
      await app.legacy.save(Object.assign(user, { name: `renamed ${user.id}` }));
    expect(await app.cells('legacy')).to.eql(cells);

    for (const user of users) {
      user.roles.addRole('r1', model);
      await app.legacy.save(user);
    }
    expect(await app.cells('legacy')).to.eql(['r1', 'admin,r1', `${cells[2]},r1`]);
  });

  it('shows an array in JSON', async () => {
    await app.seed(['editor, ghost']);
    const user = await app.users.load(1);
    user.roles.addRole('r1', model);
    expect(JSON.parse(JSON.stringify(user)).roles).to.eql(['editor', 'ghost', 'r1']);
  });

  it('never shares a client between rows', async () => {
    const shared = RespoClient.of(['default'], model);
    const [ann, bob] = [
      await create({ roles: shared }),
      await create({ name: 'bob', roles: shared }),
    ];
    ann.roles.addRole('admin', model);
    await app.users.save(ann);
    await app.users.save(bob);
    expect([shared.roles, bob.roles.roles]).to.eql([['default'], ['default']]);
    expect(await app.cells()).to.eql(['default,admin', 'default']);
  });

  it('writes what a bulk update is given', async () => {
    await app.seed(['admin', 'admin', 'admin', 'admin']);
    const values = [RespoClient.of(['r1'], model), ['r2', 'r3'], 'r4', new RespoClient()];
    for (const [index, roles] of values.entries())
      await app.users.update({ id: index + 1 }, { roles });
    expect(await app.cells()).to.eql(['r1', 'r2,r3', 'r4', '']);
  });

  it('can be compared with a client or a pattern', async () => {
    await app.seed(['admin', 'admin,r1', 'r1']);
    expect(await app.users.ids({ roles: 'admin,r1' })).to.eql([2]);
    expect(await app.users.ids({ roles: app.like('%n,%') })).to.eql([2]);
    expect(await app.users.ids({ roles: app.like('%n,') })).to.eql([]);
  });

  if (!app.orm.includes('bare')) {
    it('is NOT NULL, with the default in the table', async () => {
      await app.sql(`INSERT INTO users (name) VALUES ('by hand')`);
      expect(await app.cells()).to.eql([app.defaultCell]);
      const outcome = await app.seed([null], 'users', 9000).then(
        () => 'stored',
        () => 'refused',
      );
      expect(outcome).to.equal('refused');
    });
  }

  if (app.kind === 'sqlite') {
    it('reads a blob as text, and can change it', async () => {
      await app.sql(`INSERT INTO users (id, name, roles) VALUES (1, 'blob', X'61646d696e')`);
      const user = await app.users.load(1);
      expect(await app.users.ids({ roles: app.hasRole('admin', model) })).to.eql([1]);
      user.roles.removeRole('admin', model);
      await app.users.save(user);
      expect(await app.cells()).to.eql(['']);
    });
  }
});
