import { RespoClient } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { codeOf, model } from './site';
import { sqliteTable } from './sqlite-table';

const tableOf = (cells, options, more) =>
  sqliteTable(
    cells.map((cell, at) => [1, at + 1, cell]),
    { model, ...options },
    more,
  );
const IGNORE =
  'CREATE TRIGGER no BEFORE UPDATE ON t WHEN old.id = 1 BEGIN SELECT RAISE(IGNORE); END';

describe('Work on many rows', () => {
  it('checks every row before it writes any', async () => {
    const table = tableOf([...Array(1000).fill(''), 'auditor']);
    expect(await codeOf(table.grantRole('all', 'admin'))).to.equal('ERR_RESPO_CONSTRAINT');
    expect(table.cells()[0]).to.equal('');
    expect(await table.grantRole('all', 'a')).to.equal(1001);
  });

  it('works from what another writer left', async () => {
    const table = tableOf(['', '', '']);
    table.rival.push(`UPDATE t SET roles = iif(id = 1, 'b', 'staff, auditor') WHERE id < 3`);
    expect(await table.grantRole('all', 'admin')).to.equal(2);
    expect(table.cells()).to.eql(['b,admin', 'staff, auditor', 'admin']);

    const untidy = tableOf(['staff,a', 'staff,a', 'staff']);
    untidy.rival.push(`UPDATE t SET roles = 'staff' WHERE id = 1; DELETE FROM t WHERE id = 3`);
    expect([await untidy.repairRoles(), untidy.cells()]).to.eql([2, ['admin', 'admin,a']]);
  });

  it('lets a grant stand if a row that cannot have it comes afterwards', async () => {
    const table = tableOf(['', '']);
    table.rival.push(`DELETE FROM t WHERE id = 1;
      CREATE TRIGGER late AFTER UPDATE ON t BEGIN INSERT INTO t (roles) VALUES ('auditor'); END`);
    expect([await table.grantRole('all', 'admin'), table.cells()]).to.eql([
      1,
      ['admin', 'auditor'],
    ]);
  });

  it('gives no row a role if another writer has filled the one place of any', async () => {
    const table = tableOf([null, null], { shape: 'one' });
    table.rival.push(`UPDATE t SET roles = 'b' WHERE id = 2`);
    expect(await codeOf(table.grantRole('all', 'a'))).to.equal('ERR_RESPO_INVALID_VALUE');
    expect(table.cells()).to.eql([null, 'b']);
  });

  it('throws if the database will not write a row', async () => {
    for (const call of [
      (table) => table.repairRoles(),
      (table) => table.grantRole('all', 'a'),
      (table) => table.revokeRole('all', 'admin'),
      (table) => table.revokeRole({ id: 1 }, 'admin'),
    ]) {
      const table = tableOf(['staff', 'staff']);
      table.database.exec(IGNORE);
      expect(await codeOf(call(table))).to.equal('ERR_RESPO_UNSAFE_SAVE');
    }
  });

  it('refuses a key that is NULL, or that does not tell the rows of two pages apart', async () => {
    const table = tableOf(Array(600).fill('staff'), {}, { key: '' });
    table.database.exec('UPDATE t SET id = 499 WHERE id = 500');
    expect(await codeOf(table.repairRoles())).to.equal('ERR_RESPO_USAGE');
    table.database.exec('UPDATE t SET id = NULL WHERE id = 1');
    expect(await codeOf(table.revokeRole({ userId: 1 }, 'admin'))).to.equal('ERR_RESPO_USAGE');
    expect(new Set(table.cells())).to.eql(new Set(['staff']));
  });

  it('writes no row outside its where, even one with the same key', async () => {
    const table = tableOf(['a', 'a', 'a'], {}, { key: '' });
    table.database.exec('UPDATE t SET id = 1');
    expect(await table.grantRole({ userId: 1 }, 'b')).to.equal(1);
    await table.deleteRow({ userId: 2 });
    expect(await codeOf(table.deleteRow({ id: 1 }))).to.equal('ERR_RESPO_USAGE');
    expect(table.cells()).to.eql(['a,b', 'a']);
  });

  it('counts a row once however often a join repeats it, and throws if its key led to another', async () => {
    const select = ({ id = 't.id' }) => ({
      joins: ' JOIN (SELECT 1 UNION SELECT 2)',
      condition: `t.userId = ${id}`,
      isJoined: true,
    });
    const table = tableOf(['a', 'a'], {}, { driver: { select }, key: '' });
    expect((await table.auditRoles()).rows).to.equal(2);
    table.database.exec('UPDATE t SET id = 1');
    expect(await codeOf(table.deleteRow({ id: 1 }))).to.equal('ERR_RESPO_USAGE');
  });

  it('reads an audit page by page if too many cells differ [slow]', async () => {
    const table = tableOf(Array.from({ length: 200_002 }, (_, index) => `a,x${index}`));
    const { rows, roles, unknown } = await table.auditRoles();
    expect([rows, roles, Object.keys(unknown).length]).to.eql([200_002, { a: 200_002 }, 200_002]);
  });

  it('audits and repairs', async () => {
    const table = tableOf([null, 'staff,admin', 'x, a', 'owner,auditor', 'a,x']);
    expect(await table.auditRoles()).to.eql({
      rows: 5,
      roles: { a: 2, admin: 1, auditor: 1, owner: 1 },
      unknown: { x: 2 },
      renamed: { staff: 1 },
      untidy: 1,
      conflicts: 1,
    });
    expect(await table.repairRoles({ dryRun: true })).to.equal(2);
    expect(await table.repairRoles({ dropUnknown: true })).to.equal(3);
    expect(table.cells()).to.eql([null, 'admin', 'a', 'owner,auditor', 'a']);
  });
});

describe('The options of a table', () => {
  const usage = (work, message) =>
    Promise.resolve()
      .then(work)
      .then(expect.fail, (error) => {
        expect(error.code, error.message).to.equal('ERR_RESPO_USAGE');
        expect(error.message).to.match(message);
      });

  it('are refused unless the call knows them', async () => {
    const table = tableOf(['a']);
    for (const [call, message] of [
      [
        () => table.grantRole('all', 'b', { by: 'a' }),
        /grantRole has the unknown key "by"; it takes none/,
      ],
      [() => table.revokeRole('all', 'a', { keep: {} }), /"keep"/],
      [
        () => table.deleteRow({ id: 1 }, { byrow: {} }),
        /deleteRow .*"byrow"; it is { byRow, by, keep }/,
      ],
      [() => table.changeRoles({ id: 1 }, { set: [] }, { column: 'x' }), /"column"/],
      [() => table.auditRoles({ where: {} }), /"where"/],
      [() => table.repairRoles({ dryrun: true }), /"dryrun"/],
      [() => table.repairRoles({ dryRun: 'false' }), /"dryRun" is true or false/],
      [() => table.hasRole('a', { not: 1 }), /"not" is true or false/],
      [() => table.hasPermission('user.update', { direct: true }), /"direct"/],
      [() => table.with({ tx: {} }), /"tx"/],
      [() => table.with({ model: undefined }), /RespoModel/],
      [() => tableOf([], { models: model }), /"models"/],
      [() => tableOf([], { only: undefined }), /"only" must be an array/],
    ])
      await usage(call, message);
    expect(() => tableOf([], { only: ['admn'] })).to.throw('Did you mean "admin"?');
    expect(table.cells()).to.eql(['a']);
  });

  it('must say a shape that fits the column', async () => {
    for (const [shape, column, message] of [
      [undefined, {}, /no respo column, so say its "shape"/],
      ['enum', {}, /cannot have the shape "enum"/],
      ['text', { type: 'simple-json' }, /which no shape fits/],
      ['one', { type: 'int' }, /which no shape fits/],
      ['text', { isEnum: true }, /its shape is 'one'/],
      ['one', { isArray: true }, /its shape is 'list'/],
      ['list', { dialect: 'postgres', isArray: false }, /no Postgres array/],
      ['list', {}, /no Postgres array/],
    ])
      await usage(() => tableOf([], { shape }, { column }), message);
  });

  it('let `only` bound what is added, and not what is held or taken', async () => {
    const table = tableOf(['staff,b'], { only: ['a'] });
    const error = await table.changeRoles({ id: 1 }, { add: ['owner'] }).catch((thrown) => thrown);
    expect(error).to.include({ code: 'ERR_RESPO_INVALID_VALUE', status: 400 });
    expect(await codeOf(table.grantRole('all', 'owner'))).to.equal('ERR_RESPO_INVALID_VALUE');
    await table.grantRole('all', 'a');
    await table.revokeRole('all', 'b');
    await table.repairRoles();
    expect(table.cells()).to.eql(['admin,a']);
  });
});

describe('Thousands of names', () => {
  // Each look at a name goes through `current` or `stored`, which ask a `Map`.
  function lookUpsFor(count, work) {
    const names = Array.from({ length: count }, (_, at) => `team-${at}`);
    const policy = definePolicy({
      permissions: [],
      roles: [{ name: 'x' }, { name: 'y' }, ...names.map((name) => ({ name }))],
      constraints: [{ exclusive: ['x', 'y'] }],
    });
    const table = sqliteTable([[1, 1, 'x']], { model: policy });
    const { get } = Map.prototype;
    let calls = 0;
    Map.prototype.get = function (key) {
      calls++;
      return get.call(this, key);
    };
    return Promise.resolve(work(table, names, policy)).then(
      () => ((Map.prototype.get = get), calls),
      (error) => ((Map.prototype.get = get), Promise.reject(error)),
    );
  }

  for (const [what, work] of Object.entries({
    'a change': async (table, set) => {
      await table.changeRoles({ id: 1 }, { set });
      await table.deleteRow({ id: 1 });
    },
    'RespoClient.of': async (_, names, policy) => RespoClient.of(names, policy),
  })) {
    it(`cost ${what} work for each, and not for each pair`, async () => {
      const [few, many] = [await lookUpsFor(100, work), await lookUpsFor(500, work)];
      expect(many).to.be.within(500, few * 6);
    });
  }

  it('make one filter, for those roles and all that include one', () => {
    const names = Array.from({ length: 30 }, (_, at) => `r${at}`);
    const roles = [
      ...names.map((name) => ({ name })),
      { name: 'top', include: ['r7'] },
      { name: 'other' },
    ];
    const table = sqliteTable([], { model: definePolicy({ permissions: [], roles }) });
    expect(table.hasRole(names)).to.include("'top'").and.not.include("'other'");
  });
});
