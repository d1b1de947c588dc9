import { expect } from 'chai';
import { RespoClient } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { describeDeclarations, refuses } from './support/apps';
import { model } from './support/policy';

const wider = definePolicy({
  permissions: ['a.b'],
  roles: ['ghost', 'admin', 'auditor'].map((name) => ({ name })),
});

describeDeclarations('A column that was declared with the model', (app) => {
  const cells = () => app.cells('checked');
  const OVER_ROW_1 = {
    save: async (roles) => app.checked.save(Object.assign(await app.checked.load(1), { roles })),
    'a save that did not select it': async (roles) =>
      app.checked.save(Object.assign(await app.checked.loadName(1), { roles })),
    update: (roles) => app.checked.update({ id: 1 }, { roles }),
    upsert: (roles) => app.checked.upsert({ id: 1, name: 'ann', roles }),
    'an upsert of many': (roles) => app.checked.upsertAll([{ id: 1, name: 'ann', roles }]),
  };
  const AS_NEW_ROW = {
    save: (roles) => app.checked.save(app.checked.build({ name: 'bob', roles })),
    insert: (roles) => app.checked.insertAll([{ name: 'cy' }, { name: 'bob', roles }]),
    upsert: (roles) => app.checked.upsert({ id: 2, name: 'bob', roles }),
  };

  for (const [call, write] of Object.entries(OVER_ROW_1)) {
    it(`refuses an unknown name or a conflict that ${call} brings, and keeps those of the row`, async () => {
      await app.seed(['ghost,r1'], 'checked');
      await refuses(write(['ghost', 'admni']), 'UNKNOWN_ROLE', /Did you mean "admin"/);
      await refuses(write(new RespoClient('Ghost')), 'UNKNOWN_ROLE');
      await refuses(write('owner,auditor'), 'CONSTRAINT');
      expect(await cells()).to.eql(['ghost,r1']);
      await write(['ghost', 'staff']);
      expect(await cells()).to.eql(['ghost,staff']);

      await app.setCell(1, 'staff,auditor', 'checked');
      await write('admin,auditor,r2');
      expect(await cells()).to.eql(['admin,auditor,r2']);
    });
  }

  for (const [call, write] of Object.entries(AS_NEW_ROW)) {
    it(`refuses them in a new row, by ${call}`, async () => {
      await refuses(() => write(['ghost']), 'UNKNOWN_ROLE');
      await refuses(() => write(['admin', 'auditor']), 'CONSTRAINT');
      expect(await cells()).to.eql([]);
      await write(['admin']);
      expect(await cells()).to.include('admin');
    });
  }

  it('goes by what the row holds now, not by what was loaded', async () => {
    await app.seed(['ghost'], 'checked');
    const user = await app.checked.load(1);
    await app.setCell(1, '', 'checked');
    await refuses(app.checked.save(Object.assign(user, { roles: ['ghost'] })), 'UNKNOWN_ROLE');
  });

  it('refuses an update of many rows unless each of them holds the name', async () => {
    await app.seed(['ghost', 'ghost,r1', 'r1'], 'checked');
    const update = (ids) => app.checked.update(app.checked.withIds(ids), { roles: 'ghost,r2' });
    await refuses(update([1, 2, 3]), 'UNKNOWN_ROLE');
    await update([1, 2]);
    expect(await cells()).to.eql(['ghost,r2', 'ghost,r2', 'r1']);
  });

  it('holds for an edit or a grant under another model', async () => {
    await app.seed(['auditor'], 'checked');
    const user = await app.checked.load(1);
    user.roles.addRole('ghost', wider);
    await refuses(app.checked.save(user), 'UNKNOWN_ROLE');
    await refuses(app.checked.grant({ id: 1 }, 'admin', wider), 'CONSTRAINT');
    expect(await cells()).to.eql(['auditor']);
  });
});

describeDeclarations(
  'A column that is narrower than it was declared',
  (app) => {
    const alter = (type) =>
      app.sql(
        `ALTER TABLE legacy ${app.kind === 'mysql' ? 'MODIFY "value"' : 'ALTER "value" TYPE'} ${type}`,
      );
    afterEach(() => alter('TEXT'));

    it('refuses a cell that would be cut short, and the transaction goes on', async () => {
      await app.seed(['editor'], 'legacy');
      await app.legacy.update({ id: 1 }, { roles: 'editor' });
      await alter('VARCHAR(12)');
      await app.transaction(async (transaction) => {
        const user = await app.legacy.load(1, transaction);
        user.roles.addRole('admin_ro', model);
        const roles = 'editor,admin_ro';
        for (const write of [
          () => app.legacy.save(user, transaction),
          () => app.legacy.save(app.legacy.build({ name: 'bob', roles }), transaction),
          () => app.legacy.update({ id: 1 }, { roles }, transaction),
          () => app.legacy.upsert({ id: 1, name: 'ann', roles }, transaction),
          () => app.legacy.grant({ id: 1 }, 'admin_ro', model, transaction),
        ]) {
          await refuses(write, 'INVALID_VALUE', /\(12\).*15 characters/);
        }
        await app.legacy.grant({ id: 1 }, 'admin', model, transaction);
      });
      expect(await app.cells('legacy')).to.eql(['editor,admin']);
    });

    const TYPES =
      app.kind === 'mysql'
        ? [
            ['TINYTEXT', 'r'.repeat(255), 'é'.repeat(128)],
            ['VARBINARY(5)', 'admin', 'admin_ro'],
            ['MEDIUMTEXT', 'r'.repeat(70_000)],
            ["ENUM('', 'admin', 'r1')", 'admin', 'admin,r1'],
            ["SET('admin', 'r1')", 'admin,r1', 'admin,r2'],
            ['INT', undefined, 'admin'],
          ]
        : [
            ['CHAR(5)', 'admin', 'admin_ro'],
            ['VARCHAR', 'r'.repeat(70_000)],
            ['TEXT[] USING NULL', undefined, 'admin'],
          ];
    for (const [type, fits, tooMuch] of TYPES) {
      it(`knows what a ${type} holds`, async () => {
        await app.sql(`ALTER TABLE legacy ALTER "value" DROP DEFAULT`);
        await alter(type);
        const insert = (roles) => app.legacy.insertAll([{ name: 'ann', roles }]);
        if (tooMuch) await refuses(insert(tooMuch), 'INVALID_VALUE', /cannot hold/);
        if (fits) await insert(fits);
        expect((await app.cells('legacy')).map(String)).to.eql(fits ? [fits] : []);
        await app.sql('DELETE FROM legacy');
      });
    }
  },
  ['postgres', 'mysql'],
);
