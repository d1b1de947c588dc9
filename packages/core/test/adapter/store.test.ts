// Moments and names that a real server is hard to bring to: the kit's own decisions, on a driver that answers from a script.
import { createTable } from '@respo/core/adapter';
import { expect } from 'chai';
import { refuses } from '../../../../test/adapters/support/apps';
import { model } from './site';

/** Each read of the table gives the next list of `[cell, key]`. The database knows of no columns. */
function scripted(
  dialect,
  reads,
  { shape = 'text', isJoined = false, isInTransaction = true } = {},
) {
  const written = [];
  const driver = {
    ...{ dialect, table: 't', column: 'Roles', key: ['id'], pool: {}, isInTransaction },
    session: {},
    select: () => ({ condition: '1 = 1', isJoined }),
    query: async (_, parts) =>
      (parts ? reads.shift() : []).map(([respo_0, respo_1]) => ({ respo_0, respo_1 })),
    write: async (statement) => written.push(statement.join('')) && 1,
  };
  const adapter = {
    column: { name: 't.roles', dialect, isNullable: true },
    keys: { table: [], context: [] },
    open: () => driver,
  };
  return { ...createTable(adapter, { model, shape }), written };
}

describe('the calls of a table, between two reads', () => {
  it('do not take a row that stopped matching for one that is hidden from a lock', async () => {
    const rows = [
      ['admin', '1'],
      ['admin', '2'],
    ];
    const table = scripted('postgres', [rows, rows.slice(0, 1), [], []]);
    expect(await table.revokeRole('all', 'admin')).to.equal(1);
    expect(table.written).to.have.length(1);
  });

  it('leave a row alone that the database selects, and that needs no change', async () => {
    const table = scripted('postgres', [[['admin', '1']]]);
    expect([await table.grantRole('all', 'admin'), table.written]).to.eql([0, []]);
  });

  it('refuse to write by a key that several rows have', async () => {
    const row = ['admin', '1'];
    const table = scripted('mysql', [[row], [row, row]], { isJoined: true });
    await refuses(table.deleteRow({}), 'USAGE', /same key/);
    expect(table.written).to.eql([]);
  });

  it('write nothing that they have not judged, if the rows that they saw are gone', async () => {
    const rows = [
      ['admin', '1'],
      ['admin', '2'],
    ];
    const table = scripted('postgres', [rows, []], { shape: 'one', isInTransaction: false });
    await table.revokeRole('all', 'admin');
    expect(table.written[0]).to.match(/SET Roles = CASE WHEN .*respo_unjudged/);
  });
});
