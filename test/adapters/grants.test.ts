import { expect } from 'chai';
import { describeAllApps, refuses, rolledBack } from './support/apps';
import { model, PLAIN_ROLES } from './support/policy';

describeAllApps('grantRole and revokeRole', (app) => {
  it('change the rows that match and need it, and count those', async () => {
    await app.seed([null, ' r1 ,Ghost', 'staff', 'owner', ' admin,auditor', ''], 'legacy');
    expect(await app.legacy.grant(app.legacy.withIds([1, 2, 3, 4, 5]), 'admin', model)).to.equal(3);
    expect(await app.cells('legacy')).to.eql([
      'admin',
      'r1,Ghost,admin',
      'staff',
      'owner,admin',
      ' admin,auditor',
      '',
    ]);
    expect(await app.legacy.revoke('all', 'admin', model)).to.equal(5);
    expect(await app.cells('legacy')).to.eql(['', 'r1,Ghost', '', 'owner', 'auditor', '']);
    expect(await app.legacy.revoke('all', 'admin', model)).to.equal(0);
    expect(await app.legacy.grant(app.legacy.withIds([]), 'admin', model)).to.equal(0);
  });

  it('take a filter as the where', async () => {
    await app.seed(['owner', 'default', 'editor']);
    expect(await app.users.grant({ roles: app.hasRole('editor', model) }, 'r1', model)).to.equal(2);
    expect(await app.cells()).to.eql(['owner,r1', 'default', 'editor,r1']);
  });

  for (const rows of [1, 3, 1200]) {
    it(`grant to all of ${rows} rows or to none`, async () => {
      const cells = [...Array(rows - 1).fill('r1'), 'auditor'];
      await app.seed(cells);
      await refuses(app.users.grant('all', 'owner', model), 'CONSTRAINT');
      await app.transaction((transaction) =>
        refuses(app.users.grant('all', 'owner', model, transaction), 'CONSTRAINT'),
      );
      expect(await app.cells()).to.eql(cells);
      expect(await app.users.grant('all', 'r2', model)).to.equal(rows);
      expect(await app.cells()).to.eql(cells.map((cell) => `${cell},r2`));
    });
  }

  it("join the caller's transaction", async () => {
    await app.seed(['admin', 'admin']);
    await rolledBack(app.transaction, async (transaction) => {
      expect(await app.users.revoke('all', 'admin', model, transaction)).to.equal(2);
    });
    expect(await app.cells()).to.eql(['admin', 'admin']);
  });

  for (const rows of [1, 2]) {
    it(`lose nothing to each other on ${rows} rows`, async () => {
      const [held, lacked] = [PLAIN_ROLES.slice(0, 10), PLAIN_ROLES.slice(10, 20)];
      await app.seed(Array(rows).fill(held.join()));
      const counts = await Promise.all([
        ...held.map((role) => app.users.revoke('all', role, model)),
        ...lacked.map((role) => app.users.grant('all', role, model)),
      ]);
      expect(counts).to.eql(Array(20).fill(rows));
      for (const cell of await app.cells()) expect(cell.split(',')).to.have.members(lacked);
    });

    it(`let one of two racing grants of exclusive roles win on ${rows} rows`, async () => {
      await app.seed(Array(rows).fill(''));
      for (let round = 0; round < 5; round++) {
        await app.sql(`UPDATE users SET roles = ''`);
        const results = await Promise.allSettled(
          ['admin', 'auditor'].map((role) => app.users.grant('all', role, model)),
        );
        expect(results.map(({ reason, value }) => reason?.code ?? value)).to.have.members([
          rows,
          'ERR_RESPO_CONSTRAINT',
        ]);
        expect(await app.cells()).to.eql(Array(rows).fill(results[0].reason ? 'auditor' : 'admin'));
      }
    });
  }

  if (app.kind !== 'sqlite') {
    it("revoke a role that was granted after the caller's transaction began", async () => {
      await app.seed(['']);
      await app.transaction(async (transaction) => {
        await app.users.load(1, transaction);
        await app.setCell(1, 'admin');
        expect(await app.users.revoke({ id: 1 }, 'admin', model, transaction)).to.equal(1);
      });
      expect(await app.cells()).to.eql(['']);
    });
  }

  // Drizzle has no soft deletes.
  if (!app.isDrizzle) {
    it("reach a soft-deleted row with 'all', and with any revocation", async () => {
      await app.seed(['admin']);
      await app.users.softDelete(1);
      expect(await app.users.grant({ id: 1 }, 'r1', model)).to.equal(0);
      expect(await app.users.grant('all', 'r2', model)).to.equal(1);
      expect(await app.users.revoke({ id: 1 }, 'admin', model)).to.equal(1);
      expect(await app.cells()).to.eql(['r2']);
    });
  }

  it('refuse a where that could match rows that were not meant', async () => {
    await app.seed(['r1']);
    const deep = [
      app.users.withIds([1, undefined]),
      { id: app.not(null) },
      { id: app.or() },
      // Drizzle's own `and` drops an empty part, before we can see it.
      ...(app.isDrizzle ? [] : [{ id: 1, name: app.and() }]),
    ];
    for (const where of [
      undefined,
      null,
      {},
      [],
      [{}],
      [{ id: 1 }, {}],
      { id: undefined },
      { id: 1, name: null },
      { id: {} },
      1,
      'ALL',
      '',
      true,
      ...deep,
    ]) {
      await refuses(app.users.grant(where, 'admin', model), 'USAGE', /'all'/);
      await refuses(app.users.revoke(where, 'r1', model), 'USAGE');
    }
    expect(await app.cells()).to.eql(['r1']);
  });

  it('refuse a name that the model lacks', async () => {
    await refuses(app.users.grant('all', 'staff', model), 'UNKNOWN_ROLE', /"admin"/);
    await refuses(app.users.revoke('all', 'admni', model), 'UNKNOWN_ROLE');
  });
});
