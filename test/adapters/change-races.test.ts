import { expect } from 'chai';
import { seededRandom } from '../bench/peers/random';
import { call, startChanger } from './support/changer';
import { describeMemberships } from './support/memberships';
import { PLAIN_ROLES } from './support/policy';

const range = (count, first = 1) => Array.from({ length: count }, (_, index) => first + index);
const codesOf = (results) => results.map((each) => (each.after ? 'changed' : each)).sort();
const ownersIn = (cells) => cells.filter((cell) => cell.split(',').includes('owner')).length;

describe('Calls of changeRoles from several processes [slow]', () => {
  const changers = [];
  before(() => changers.push(startChanger(), startChanger()));
  after(() => Promise.all(changers.map((changer) => changer.stop())));

  describeMemberships('at once', (app) => {
    const tellAll = (message) => Promise.all(changers.map((changer) => changer.ask(message)));
    before(() => tellAll({ open: { orm: app.orm, database: app.database } }));
    after(() => tellAll({ open: null }));

    const begins = app.kind === 'sqlite' ? 'writing' : 'reading';
    /** Deals the calls out to the processes. On SQLite, no ORM lets one process overlap its transactions. */
    async function race(calls) {
      const inTurn = app.kind === 'sqlite' && calls.some((each) => each.begins);
      const shares = changers.map((changer, own) =>
        changer.ask({ calls: calls.filter((_, at) => at % changers.length === own), inTurn }),
      );
      return (await Promise.all(shares)).flat();
    }

    // The kit decides what is locked and when, so the other ORMs only confirm it.
    const most = app.orm === 'TypeORM 1' ? 200 : 20;
    const demotions = [
      ['members', most, {}],
      ['members', most, { byRow: true }],
      ['members', 40, { begins }],
      ['members', 40, { begins, byRow: true, removes: true }],
      ['pairs', 20, { byRow: true }],
      ['joined', 20, { byRow: true }],
    ];
    for (const [store, rounds, { byRow, ...more }] of demotions) {
      const how = [
        store,
        byRow && 'byRow',
        more.begins && 'in transactions',
        more.removes && 'deleting',
      ];
      it(`leave one of two owners who demote each other, ${rounds} times: ${how.filter(Boolean).join(', ')}`, async () => {
        const { table } = app[store];
        await app.seed(['owner', 'owner'], { orgs: range(rounds), table });
        for (const org of range(rounds)) {
          const demote = (user, by) => ({
            ...{ store, org, user, change: { set: ['member'] }, keep: 'owner', ...more },
            by: byRow && by,
          });
          expect(codesOf(await race([demote(1, 2), demote(2, 1)])), `round ${org}`).to.eql([
            byRow ? 'NOT_ALLOWED' : 'LAST_HOLDER',
            'changed',
          ]);
        }
        const owners = (await app.rows(table)).filter(({ roles }) => roles === 'owner');
        expect(owners.map(({ orgId }) => orgId)).to.eql(range(rounds));
      });
    }

    for (const [store, more] of [
      ['members', {}],
      ['members', { begins, removes: true }],
      ['pairs', { begins, removes: true }],
      ['joined', { begins }],
    ]) {
      it(`leave one of ten owners who all leave: ${store}${more.begins ? ', in transactions' : ''}`, async () => {
        const { table } = app[store];
        const orgs = range(4);
        await app.seed(['member', ...Array(10).fill('owner')], { orgs, table });
        for (const org of orgs) {
          const leave = (user) => ({
            store,
            org,
            user,
            change: { set: [] },
            keep: 'owner',
            ...more,
          });
          expect(codesOf(await race(range(10, 2).map(leave)))).to.eql([
            'LAST_HOLDER',
            ...Array(9).fill('changed'),
          ]);
        }
        expect(ownersIn(await app.cells(table))).to.equal(orgs.length);
      });
    }

    for (const store of ['members', 'joined']) {
      it(`never deadlock when everybody changes everybody: ${store}`, async () => {
        const orgs = range(2);
        await app.seed(['member', 'owner', 'admin', 'owner', 'owner', 'member'], { orgs });
        const random = seededRandom(Number(process.env.RESPO_SEED ?? 14));
        for (let round = 0; round < Number(process.env.RESPO_RUNS ?? 5); round++) {
          const calls = range(16).map(() => ({
            ...{ store, org: random(orgs.length) + 1, user: random(6) + 1, keep: 'owner' },
            by: random(2) > 0 && random(6) + 1,
            change: { set: [['owner', 'member', 'admin', 'member'][random(4)]] },
            begins: random(3) === 0 && begins,
          }));
          const codes = codesOf(await race(calls));
          expect(['changed', 'NOT_ALLOWED', 'LAST_HOLDER']).to.include.members(codes);
          const owners = (await app.rows()).filter(({ roles }) => roles === 'owner');
          expect(new Set(owners.map(({ orgId }) => orgId)).size).to.equal(orgs.length);
        }
      });
    }

    for (const store of ['members', 'joined']) {
      it(`never deadlock when everybody removes everybody: ${store}`, async () => {
        const orgs = range(Number(process.env.RESPO_RUNS ?? 4));
        await app.seed(['owner', 'admin', 'owner', 'member', 'owner', 'owner'], { orgs });
        const random = seededRandom(Number(process.env.RESPO_SEED ?? 14));
        for (const org of orgs) {
          const calls = range(14).map(() => ({
            ...{ store, org, user: random(6) + 1, by: random(3) > 0 && random(6) + 1 },
            ...{ change: { set: [] }, keep: 'owner', begins, removes: true },
          }));
          const codes = codesOf(await race(calls));
          expect(['changed', 'no row', 'NOT_ALLOWED', 'LAST_HOLDER']).to.include.members(codes);
        }
        const owners = (await app.rows()).filter(({ roles }) => roles === 'owner');
        expect(new Set(owners.map(({ orgId }) => orgId)).size).to.equal(orgs.length);
      });
    }

    for (const demoter of ['changeRoles', 'revokeRole']) {
      it(`do not let an admin undo their demotion by ${demoter}`, async () => {
        const orgs = range(20);
        await app.seed(['owner', 'member,admin'], { orgs });
        for (const org of orgs) {
          const grant = { store: 'members', org, user: 2, by: 2, change: { add: ['admin'] } };
          const granting = Promise.all(
            changers.map((changer) => changer.ask({ calls: Array(4).fill(grant), inTurn: true })),
          );
          await new Promise((resolve) => setTimeout(resolve, org % 4));
          if (demoter === 'revokeRole') await app.members.revoke(app.members.who(org, 2), 'admin');
          else await call(app, { ...grant, by: 1, change: { remove: ['admin'] } });
          for (const result of (await granting).flat()) {
            expect(result.added ?? result).to.be.deep.oneOf([[], 'NOT_ALLOWED']);
          }
        }
        expect(await app.cells()).to.eql(orgs.flatMap(() => ['owner', 'member']));
      });
    }

    it('report changes that add up to the final cell, when 50 go to one row', async () => {
      const roles = PLAIN_ROLES.slice(0, 7);
      await app.seed(['ghost,r0,r1', 'support']);
      const changes = range(50).map((n) => {
        const [one, other] = [roles[n % 7], roles[(n * 3 + 1) % 7]];
        if (n % 10 === 0) return { set: [one] };
        return { add: [one], remove: one === other ? [] : [other] };
      });
      const results = await race(
        changes.map((change) => ({ store: 'members', org: 1, user: 1, by: 2, change })),
      );
      expect(codesOf(results)).to.eql(Array(50).fill('changed'));
      const [{ roles: cell, version }] = await app.rows();
      const times = (key, role) => results.filter((each) => each[key].includes(role)).length;
      for (const role of ['ghost', ...roles]) {
        const start = Number(['ghost', 'r0', 'r1'].includes(role));
        expect(start + times('added', role) - times('removed', role), role).to.equal(
          Number(cell.split(',').includes(role)),
        );
      }
      const writes = results.filter(({ added, removed }) => added.length + removed.length > 0);
      expect(version).to.equal(1 + writes.length);
    });
  });
});
