import { RespoClient } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { changeHistory, replay } from '../support/naive-change';
import { outcomeOf, refuses, rolledBack } from './support/apps';
import { describeMemberships, model } from './support/memberships';

describeMemberships('changeRoles', (app) => {
  for (const name of ['members', 'pairs', 'joined']) {
    describe(name, () => {
      const seed = (cells, more) => app.seed(cells, { table: app[name].table, ...more });
      const cells = () => app.cells(app[name].table);
      const rows = () => app.rows(app[name].table);
      /** A change of a user of organisation 1, where `byRow` and `keep` are a user and a role. */
      const change = (user, what, { byRow, keep, ...options } = {}, transaction = undefined) => {
        const store = app[name];
        if (byRow) options.byRow = store.who(1, byRow);
        if (keep) options.keep = { role: keep, among: store.among(1) };
        return store.change(store.who(1, user), what, options, transaction);
      };

      it('changes one row, says what it did, and marks the row as updated', async () => {
        await seed([' manager ,Ghost', 'owner'], { orgs: [1, 2] });
        const [first, ...others] = await rows();
        const what = { add: ['billing'], remove: ['admin', 'member'] };
        expect(await change(1, what, { byRow: 2, keep: 'owner' })).to.eql({
          before: ['manager', 'Ghost'],
          after: ['Ghost', 'billing'],
          added: ['billing'],
          removed: ['admin'],
        });
        const [changed, ...rest] = await rows();
        expect(changed).to.include({ roles: 'Ghost,billing', version: 2 });
        expect(changed.updatedAt).not.to.eql(first.updatedAt);
        expect(rest).to.eql(others);
      });

      it('writes nothing if nothing changes, or no row matches', async () => {
        await seed([' manager']);
        const before = await rows();
        expect(await change(1, { set: ['admin'] })).to.deep.include({ added: [], removed: [] });
        expect(await change(2, { set: ['admin'] }, { byRow: 1, keep: 'owner' })).to.equal(
          undefined,
        );
        expect(await rows()).to.eql(before);
      });

      it('gives the actor the roles of their row in this organisation, and of `by`', async () => {
        await seed(['member', 'admin']);
        await seed(['owner', 'owner', 'owner'], { orgs: [2] });
        await refuses(change(1, { add: ['billing'] }, { byRow: 2 }), 'NOT_ALLOWED', /"billing"/);
        await refuses(change(1, { add: ['admin'] }, { byRow: 3 }), 'NOT_ALLOWED', /any role/);
        await change(1, { add: ['admin'] }, { byRow: 2 });
        await change(1, { add: ['billing'] }, { byRow: 3, by: new RespoClient('support') });
        expect((await cells())[0]).to.equal('member,admin,billing');
      });

      it('takes an access as `by`, but none that is limited or stands beside `byRow`', async () => {
        await seed(['member', 'admin']);
        const [by, what] = [model.access('admin'), { add: ['admin'] }];
        await refuses(change(1, what, { by: by.limitTo([]) }), 'NOT_ALLOWED', /limited/);
        await refuses(change(1, what, { by, byRow: 2 }), 'USAGE', /demotion/);
        await refuses(change(1, { add: ['billing'] }, { by }), 'NOT_ALLOWED', /"billing"/);
        await change(1, what, { by });
        expect(await cells()).to.eql(['member,admin', 'admin']);
      });

      it('keeps the last holder of this organisation, who may hold the role through another', async () => {
        await seed(['owner', 'founder', 'Owner,owner_ro', 'admin']);
        await seed(['owner'], { orgs: [2] });
        await change(1, { set: [] }, { keep: 'owner' });
        await refuses(change(2, { set: ['admin'] }, { keep: 'owner' }), 'LAST_HOLDER', /"owner"/);
        await change(2, { set: ['owner'] }, { keep: 'owner' });
        await change(4, { set: [] }, { keep: 'owner' });
        expect(await cells()).to.eql(['', 'owner', 'Owner,owner_ro', '', 'owner']);
      });

      // Drizzle has no soft deletes.
      if (!app.isDrizzle) {
        it('sees no soft-deleted row as the target, the actor or another holder', async () => {
          await seed(['owner', 'owner', 'member']);
          await app[name].softDelete(1, 1);
          expect(await change(1, { set: [] })).to.equal(undefined);
          await refuses(change(3, { set: ['admin'] }, { byRow: 1 }), 'NOT_ALLOWED');
          await refuses(change(2, { set: [] }, { keep: 'owner' }), 'LAST_HOLDER');
          expect(await cells()).to.eql(['owner', 'owner', 'member']);
        });
      }

      it("joins the caller's transaction, which a refusal leaves usable", async () => {
        await seed(['owner', 'admin']);
        await rolledBack(app.transaction, (transaction) => change(2, { set: [] }, {}, transaction));
        expect(await cells()).to.eql(['owner', 'admin']);
        await app.transaction(async (transaction) => {
          const inside = (user, what, options) => change(user, what, options, transaction);
          await refuses(inside(1, { set: [] }, { keep: 'owner' }), 'LAST_HOLDER');
          await refuses(inside(1, { set: [] }, { byRow: 2 }), 'NOT_ALLOWED', /somebody who has it/);
          await refuses(inside(1, { add: ['auditor'] }), 'CONSTRAINT');
          await refuses(inside(1, { add: ['ownr'] }), 'UNKNOWN_ROLE', /Did you mean "owner"/);
          await refuses(inside(1, { add: 'admin' }), 'INVALID_VALUE');
          // The handing over of an organisation: the second call sees what the first has written.
          await inside(2, { set: ['owner'] }, { byRow: 1 });
          await inside(1, { set: [] }, { keep: 'owner' });
          await app[name].delete(1, 1, transaction);
        });
        expect(await cells()).to.eql(['owner']);
      });
    });
  }

  it('gives what the reference does, on random policies', async () => {
    const seen = new Set();
    const holds = async (history) => {
      await app.clear();
      await app.seed(history.rows.map(String));
      await app.seed(history.elsewhere.map(String), { orgs: [2] });
      const policy = definePolicy(history.policy);
      const change = (...call) => app.members.change(...call, undefined, policy);
      const expected = await replay(history, change, seen);
      expect(await app.cells()).to.eql(expected);
    };
    await fc.assert(fc.asyncProperty(changeHistory, holds), {
      seed: Number(process.env.RESPO_SEED ?? 14),
      numRuns: Number(process.env.RESPO_RUNS ?? 20),
    });
    expect([...seen]).to.include.members(['changed', 'NOT_ALLOWED', 'LAST_HOLDER']);
  });

  const target = { orgId: 1, userId: 1 };
  const clear = (options, where = target) => app.members.change(where, { set: [] }, options);

  it('refuses a where, a byRow or an among that could match rows that were not meant', async () => {
    await app.seed(['owner', 'owner']);
    const vague = [undefined, null, {}, [], 1, { orgId: 1, userId: undefined }, { orgId: null }];
    for (const where of vague) {
      await refuses(app.members.change(where, { set: [] }), 'USAGE', /^The where .*meant\.$/);
      await refuses(clear({ byRow: where }), 'USAGE', /^The byRow /);
      await refuses(clear({ keep: { role: 'member', among: where } }), 'USAGE', /^The among /);
    }
    for (const where of [{ orgId: 1 }, 'all']) {
      await refuses(clear({}, where), 'USAGE', /^The where of changeRoles/);
      await refuses(clear({ byRow: where }), 'USAGE', /^The byRow of changeRoles/);
    }
    expect(await app.cells()).to.eql(['owner', 'owner']);
  });

  it('refuses an option that it does not know', async () => {
    await app.seed(['owner']);
    await refuses(clear({ byrow: target }), 'USAGE', /unknown key "byrow"/);
    await refuses(clear(new RespoClient('member')), 'USAGE');
    await refuses(clear(null), 'USAGE');
    await refuses(
      clear({ column: 'status' }),
      'USAGE',
      /no roles column "status"|unknown key "column"/,
    );
    expect(await app.cells()).to.eql(['owner']);
  });

  it("keeps a holder among 'all' rows, or among those of a further condition", async () => {
    await app.seed(['owner'], { orgs: [1, 2, 3] });
    await app.members[app.isDrizzle ? 'delete' : 'softDelete'](3, 1);
    await app.sql(`UPDATE members SET status = 'invited' WHERE "orgId" = 2`);
    const active = { keep: { role: 'owner', among: { status: 'active' } } };
    await refuses(clear(active), 'LAST_HOLDER');
    await clear({ keep: { role: 'owner', among: 'all' } });
    const second = { orgId: 2, userId: 1 };
    await refuses(clear({ keep: { role: 'owner', among: 'all' } }, second), 'LAST_HOLDER');
    // It is not one of those that count, so it is not their last holder.
    await clear(active, second);
    expect(await app.cells()).to.eql(['', '', ...(app.isDrizzle ? [] : ['owner'])]);
  });

  it('finds another holder behind hundreds of members, and among hundreds of holders', async () => {
    await app.seed(['owner', ...Array(700).fill('member'), 'owner']);
    await clear({ keep: { role: 'owner', among: { orgId: 1 } } });
    const among = { keep: { role: 'member', among: { orgId: 1 } } };
    expect((await clear(among, { orgId: 1, userId: 600 })).removed).to.eql(['member']);
  });

  it('keeps apart the calls that run at once in one transaction', async () => {
    await app.seed(['owner', 'owner', 'owner'], { orgs: [1, 2] });
    const outcomes = (calls) =>
      app.transaction((transaction) =>
        Promise.all(
          calls.map(([where, options]) =>
            outcomeOf(() => app.members.change(where, { set: [] }, options, transaction)),
          ),
        ),
      );
    const keep = { role: 'owner', among: { orgId: 1 } };
    const leaving = [1, 2, 3].map((userId) => [{ orgId: 1, userId }, { keep }]);
    expect(await outcomes(leaving)).to.have.members(['saved', 'saved', 'LAST_HOLDER']);
    const [ann, bob] = [1, 2].map((userId) => ({ orgId: 2, userId }));
    const demoting = [
      [ann, { byRow: bob }],
      [bob, { byRow: ann }],
    ];
    expect(await outcomes(demoting)).to.have.members(['saved', 'NOT_ALLOWED']);
    expect((await app.cells()).filter(Boolean)).to.have.length(3);
  });

  it('cannot see a revokeRole or a DELETE', async () => {
    await app.seed(['owner'], { orgs: [1, 2] });
    await app.members.revoke(target, 'owner');
    await app.members.delete(2, 1);
    expect(await app.cells()).to.eql(['']);
    // With no holder left, it does not stand in the way of other changes.
    const keep = { role: 'owner', among: { orgId: 1 } };
    expect((await app.members.change(target, { add: ['member'] }, { keep })).added).to.eql([
      'member',
    ]);
  });

  it('keeps names that SQL could take for something else', async () => {
    const odd = "it's $1 :name ? \\ -- ;";
    await app.seed([`${odd},owner`, `owner,${odd}`]);
    const options = {
      byRow: { orgId: 1, userId: 2 },
      keep: { role: 'owner', among: { orgId: 1 } },
    };
    expect((await clear(options)).after).to.eql([odd]);
    expect((await app.members.change(target, { remove: [odd] }, options)).removed).to.eql([odd]);
    expect(await app.cells()).to.eql(['', `owner,${odd}`]);
  });
});
