import { impactTally, modelCheck } from '@respo/core/adapter';
import { expect } from 'chai';
import { refuses } from '../../../../test/adapters/support/apps';
import { sqliteTable } from '../adapter/sqlite-table';
import { siteModel } from '../site-model';
import { model, orgModel } from './example';

const CELLS = ['admin', 'owner', 'member,custom:1', 'custom:b-2,ghost', 'custom:gone, manager'];
const open = (options, more) =>
  sqliteTable(
    CELLS.map((cell, at) => [1, at + 1, cell]),
    options,
    more,
  );
const user = (userId) => ({ userId });

describe('a table, with custom roles', () => {
  it('lets nobody give or take one that is beyond their reach', async () => {
    const table = open({ model: orgModel, only: ['member'] });
    const asAdmin = { byRow: user(1) };
    await refuses(table.changeRoles(user(3), { add: ['custom:b-2'] }, asAdmin), 'NOT_ALLOWED');
    await refuses(table.changeRoles(user(4), { set: [] }, asAdmin), 'NOT_ALLOWED');
    await refuses(table.deleteRow(user(4), asAdmin), 'NOT_ALLOWED');
    await refuses(table.changeRoles(user(3), { add: ['custom:gone'] }, asAdmin), 'UNKNOWN_ROLE');
    const elsewhere = model.withCustomRoles([]).access('owner');
    await refuses(
      table.changeRoles(user(3), { set: [] }, { by: elsewhere }),
      'USAGE',
      /different sets/,
    );
    await refuses(
      table.deleteRow(user(3), { keep: { role: 'custom:1', among: 'all' } }),
      'LAST_HOLDER',
    );
    await table.changeRoles(user(4), { set: ['custom:1'] }, { byRow: user(2) });
    expect((await table.changeRoles(user(5), { set: ['admin'] }, asAdmin)).removed).to.eql([
      'custom:gone',
    ]);
    expect(table.cells().slice(2)).to.eql([CELLS[2], 'ghost,custom:1', 'manager']);
  });

  it('loses nothing and lets nobody in if withCustomRoles was forgotten', async () => {
    const table = open({ model });
    await refuses(table.changeRoles(user(3), { set: [] }), 'USAGE', /withCustomRoles/);
    await refuses(table.deleteRow(user(5), { byRow: user(2) }), 'USAGE', /withCustomRoles/);
    await refuses(table.grantRole('all', 'custom:1'), 'UNKNOWN_ROLE');
    expect(table.cells()).to.eql(CELLS);
  });

  for (const [what, each] of Object.entries({ with: orgModel, without: model })) {
    it(`counts, keeps and revokes any custom name, ${what} withCustomRoles`, async () => {
      const table = open({ model: each });
      expect(await table.auditRoles()).to.deep.include({
        custom: 3,
        unknown: { ghost: 1 },
        roles: { admin: 1, member: 1, owner: 1 },
      });
      await table.repairRoles({ dropUnknown: true });
      expect(table.cells().slice(2)).to.eql([CELLS[2], 'custom:b-2', 'custom:gone,admin']);
      await table.grantRole('all', 'auditor');
      for (const name of ['custom:1', 'custom:gone'])
        expect(await table.revokeRole('all', name)).to.equal(1);
      await refuses(table.revokeRole('all', 'custom:*'), 'UNKNOWN_ROLE');
    });
  }

  it('grants one in a checked column, and filters by it', async () => {
    const table = open({ model: orgModel }, { column: { declared: modelCheck({ model }) } });
    const found = (where) =>
      table.database.prepare(`SELECT userId FROM t WHERE ${where}`).pluck().all();
    expect(found(table.hasPermission('project.delete'))).to.eql([1, 2, 3, 5]);
    expect(found(table.hasRole(['custom:b-2', 'owner']))).to.eql([2, 4]);
    expect(found(table.with({ model }).hasPermission('invoice.read'))).to.eql([]);
    expect(await table.grantRole('all', 'custom:1')).to.equal(4);
  });

  it('has their rows counted apart in the impact of a change', () => {
    for (const [before, after] of [
      [model, siteModel()],
      [siteModel(), model],
    ]) {
      const tally = impactTally(before, after);
      for (const cell of CELLS) tally.add(cell, 2);
      expect(tally.result()).to.include({ rows: 10, custom: 6 });
    }
  });
});
