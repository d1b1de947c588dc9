import Database from 'better-sqlite3';
import { expect } from 'chai';
import { audit, grantOrRevoke, groupable, KeySql, readCell, repair } from '@respo/core/adapter';
import { codeOf, model } from './site';

/** A table in SQLite. `beforeWrite` stands for another writer, who gets between a read and a write. */
function tableOf(cells, beforeWrite = () => {}) {
  const database = new Database(':memory:').exec(
    'CREATE TABLE t (id INTEGER PRIMARY KEY, roles TEXT)',
  );
  const insert = database.prepare('INSERT INTO t (roles) VALUES (?)');
  for (const cell of cells) insert.run(cell);
  const where = (page, condition) =>
    [
      '1',
      ...new KeySql('sqlite', [{ sql: 'id' }]).conditions(page, String),
      condition?.('sqlite', 'roles') ?? '1',
    ].join(' AND ');
  const table = {
    dialect: 'sqlite',
    transactions: 0,
    check: async () => () => {},
    cells: () => database.prepare('SELECT roles FROM t ORDER BY id').pluck().all(),
    async read(page) {
      const rows = database
        .prepare(
          `SELECT * FROM t WHERE ${where(page, page.condition)} ORDER BY id LIMIT ${page.limit}`,
        )
        .all();
      return rows.map(({ id, roles }) => ({ key: [id], cell: readCell(roles) }));
    },
    groups: async (limit) =>
      database
        .prepare(
          `SELECT ${groupable('sqlite', 'roles')} AS cell, count(*) AS rows FROM t GROUP BY 1 LIMIT ${limit}`,
        )
        .all(),
    async write(keys, condition, value) {
      beforeWrite(database);
      return database
        .prepare(
          `UPDATE t SET roles = ${value('sqlite', 'roles')} WHERE ${where({ keys }, condition)}`,
        )
        .run().changes;
    },
    inTransaction(work) {
      table.transactions++;
      return work(table);
    },
  };
  return table;
}

const once = (sql) => {
  let done = false;
  return (database) => done || (done = Boolean(database.exec(sql)));
};

describe('Work on many rows', () => {
  it('takes a transaction for more than one row', async () => {
    const table = tableOf(['a', ' b', null]);
    expect([await grantOrRevoke(table, 'revoke', 'a', model), table.transactions]).to.eql([1, 0]);
    expect([await grantOrRevoke(table, 'grant', 'b', model), table.transactions]).to.eql([2, 1]);
    expect(table.cells()).to.eql(['b', ' b', 'b']);
  });

  it('checks every page before it writes any', async () => {
    const table = tableOf([...Array(1000).fill(''), 'auditor']);
    expect(await codeOf(grantOrRevoke(table, 'grant', 'admin', model))).to.equal(
      'ERR_RESPO_CONSTRAINT',
    );
    expect(table.cells()[0]).to.equal('');
    expect(await grantOrRevoke(table, 'grant', 'a', model)).to.equal(1001);
  });

  it('works from what another writer left', async () => {
    const table = tableOf(
      ['', '', ''],
      once(`UPDATE t SET roles = iif(id = 1, 'b', 'staff, auditor') WHERE id < 3`),
    );
    expect(await grantOrRevoke(table, 'grant', 'admin', model)).to.equal(2);
    expect(table.cells()).to.eql(['b,admin', 'staff, auditor', 'admin']);

    const untidy = tableOf(
      ['staff,a', 'staff,a'],
      once(`UPDATE t SET roles = 'staff' WHERE id = 1`),
    );
    expect([await repair(untidy, model, {}), untidy.cells()]).to.eql([2, ['admin', 'admin,a']]);
  });

  it('gives up if the database will not write', async () => {
    const table = tableOf(
      ['staff'],
      once('CREATE TRIGGER no BEFORE UPDATE ON t BEGIN SELECT RAISE(IGNORE); END'),
    );
    expect(await codeOf(repair(table, model, {}))).to.equal('ERR_RESPO_UNSAFE_SAVE');
  });

  it('does not take a row that came to match between its reads for one that it may not lock', async () => {
    const table = tableOf(['a', 'a']);
    let reads = 0;
    // The first read, under a lock, comes before the second row has the role.
    const read = async (page) => (await table.read(page)).slice(0, reads++ === 0 ? 1 : undefined);
    const postgres = { ...table, read, dialect: 'postgres', isInTransaction: true };
    postgres.inTransaction = (work) => work(postgres);
    expect([await grantOrRevoke(postgres, 'revoke', 'a', model), table.cells()]).to.eql([
      1,
      ['', 'a'],
    ]);
  });

  it('counts a row once, however often a join repeats it', async () => {
    const table = tableOf(['a', 'a']);
    const read = async (page) => (await table.read(page)).flatMap((row) => [row, row]);
    expect((await audit({ ...table, read, isJoined: true }, model)).rows).to.equal(2);
  });

  it('reads an audit page by page if too many cells differ [slow]', async () => {
    const table = tableOf(Array.from({ length: 200_002 }, (_, index) => `a,x${index}`));
    const { rows, roles, unknown } = await audit(table, model);
    expect([rows, roles, Object.keys(unknown).length]).to.eql([200_002, { a: 200_002 }, 200_002]);
  });

  it('audits and repairs', async () => {
    const table = tableOf([null, 'staff,admin', 'x, a', 'owner,auditor', 'a,x']);
    expect(await audit(table, model)).to.eql({
      rows: 5,
      roles: { a: 2, admin: 1, auditor: 1, owner: 1 },
      unknown: { x: 2 },
      renamed: { staff: 1 },
      untidy: 1,
      conflicts: 1,
    });
    expect(await repair(table, model, { dryRun: true, dropUnknown: 'false' })).to.equal(2);
    expect(await repair(table, model, { dropUnknown: true })).to.equal(3);
    expect(table.cells()).to.eql([null, 'admin', 'a', 'owner,auditor', 'a']);
  });
});
