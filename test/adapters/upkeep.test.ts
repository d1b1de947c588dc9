import { expect } from 'chai';
import { describeAllApps, refuses } from './support/apps';
import { model } from './support/policy';

const CELLS = [
  null,
  '',
  'admin,r1',
  'r1, r1,',
  'staff,admin',
  'staff,auditor',
  "__proto__,Admin,it's $1",
  'owner,auditor ',
];

describeAllApps('auditRoles and repairRoles', (app) => {
  const seed = async () => {
    await app.seed(CELLS, 'legacy');
    await app.legacy.softDelete(5);
  };

  it('count what every row holds', async () => {
    await seed();
    expect(await app.legacy.audit(model)).to.eql({
      rows: 8,
      roles: { admin: 2, auditor: 2, owner: 1, r1: 2 },
      unknown: { ['__proto__']: 1, Admin: 1, "it's $1": 1 },
      renamed: { staff: 2 },
      untidy: 2,
      conflicts: 2,
    });
  });

  it('rewrite untidy cells and former names, and drop unknown names only on request', async () => {
    await seed();
    expect(await app.legacy.repair(model, { dryRun: true })).to.equal(4);
    expect(await app.legacy.repair(model, { dryRun: true, dropUnknown: true })).to.equal(5);
    expect(await app.cells('legacy')).to.eql(CELLS);

    expect(await app.legacy.repair(model)).to.equal(4);
    const repaired = [
      null,
      '',
      'admin,r1',
      'r1',
      'admin',
      'admin,auditor',
      CELLS[6],
      'owner,auditor',
    ];
    expect(await app.cells('legacy')).to.eql(repaired);
    expect(await app.legacy.repair(model)).to.equal(0);
    expect(await app.legacy.repair(model, { dropUnknown: true })).to.equal(1);
    expect(await app.cells('legacy')).to.eql(repaired.with(6, ''));
  });

  it('refuse an option that they would ignore, and pass over one that is not theirs', async () => {
    await seed();
    await refuses(app.legacy.repair(model, { dryrun: true }), 'USAGE', /Did you mean "dryRun"/);
    await refuses(app.legacy.repair(model, { where: { id: 1 } }), 'USAGE', /whole table/);
    for (const options of [{ by: 'r1' }, { byRow: undefined }, { keep: {} }])
      await refuses(app.legacy.repair(model, options), 'USAGE', /Use changeRoles/);
    await refuses(app.legacy.repair(model, { byrow: {} }), 'USAGE', /no option "byrow"\.$/);
    expect(await app.legacy.repair(model, { dryRun: true, requestId: 7 })).to.equal(4);
    expect(await app.cells('legacy')).to.eql(CELLS);
  });

  it('keep apart the cells that a collation, or the start of a long cell, makes alike', async () => {
    const long = 'r1,'.repeat(1000);
    await app.seed(
      ['admin', 'Admin', 'ádmin', 'admin ', 'admin', `${long}r2`, `${long}r3`],
      'legacy',
    );
    expect(await app.legacy.audit(model)).to.deep.include({
      roles: { admin: 3, r1: 2, r2: 1, r3: 1 },
      unknown: { Admin: 1, ádmin: 1 },
      untidy: 3,
    });
  });

  it('let the database group an audit, and repair a large table a page at a time', async () => {
    const cells = Array.from({ length: 1500 }, (_, index) => `staff, gone ${index}`);
    await app.seed(cells);
    app.queries.length = 0;
    expect(await app.users.audit(model)).to.deep.include({ rows: 1500, renamed: { staff: 1500 } });
    expect(app.queries.splice(0).filter((sql) => /^SELECT.* FROM .users./i.test(sql)))
      .to.have.length(1)
      .and.match(/GROUP BY.* LIMIT \d+/);
    expect(await app.users.repair(model)).to.equal(1500);
    expect(
      app.queries.filter((sql) => /^SELECT.* FROM .users./i.test(sql) && !/LIMIT 500?\b/.test(sql)),
    ).to.eql([]);
    expect(await app.cells()).to.eql(cells.map((cell) => cell.replace('staff, ', 'admin,')));
  });

  it('undo nothing that a live writer does', async () => {
    await app.seed(Array(40).fill('staff, r1'));
    const revocations = Array.from({ length: 40 }, (_, index) =>
      app.users.revoke({ id: index + 1 }, 'r1', model),
    );
    await Promise.all([app.users.repair(model), ...revocations]);
    expect(await app.cells()).to.eql(Array(40).fill('admin'));
  });
});
