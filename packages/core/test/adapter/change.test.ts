import { expect } from 'chai';
import fc from 'fast-check';
import { RespoClient } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { changeHistory, replay } from '../../../../test/support/naive-change';
import { model as withoutAssigns } from './site';
import { sqliteTable } from './sqlite-table';

const model = definePolicy({
  permissions: [],
  roles: [
    { name: 'member' },
    { name: 'admin', assigns: ['member', 'admin'], renamed_from: ['staff'] },
    { name: 'owner', include: ['admin'], assigns: ['owner'] },
  ],
});

/** Memberships: the cells of each organisation's users. */
function membershipsOf(...orgs) {
  const rows = orgs.flatMap((cells, org) => cells.map((cell, user) => [org + 1, user + 1, cell]));
  const table = sqliteTable(rows, { model });
  const change = (where, what, options = {}, policy = model) =>
    table.with({ model: policy }).changeRoles(where, what, options);
  return { ...table, change };
}

const who = (userId) => ({ orgId: 1, userId });
const keep = { role: 'owner', among: { orgId: 1 } };
const failureOf = (promise) =>
  promise.then(
    () => 'no error',
    ({ code, message }) => `${code.replace('ERR_RESPO_', '')}: ${message}`,
  );

describe('A change of one row', () => {
  it('gives what the reference does, on random policies [slow]', async () => {
    const seen = new Set();
    const holds = async (history) => {
      const table = membershipsOf(history.rows.map(String), history.elsewhere.map(String));
      const policy = definePolicy(history.policy);
      const expected = await replay(history, (...call) => table.change(...call, policy), seen);
      expect(table.cells()).to.eql(expected);
    };
    const numRuns = Number(process.env.RESPO_RUNS ?? 400);
    await fc.assert(fc.asyncProperty(changeHistory, holds), {
      seed: Number(process.env.RESPO_SEED ?? 14),
      numRuns,
    });
    expect([...seen]).to.have.members([
      ...['changed', undefined, 'NOT_ALLOWED', 'LAST_HOLDER'],
      ...['UNKNOWN_ROLE', 'INVALID_VALUE', 'CONSTRAINT'],
    ]);
  });

  for (const [body, problem] of [
    [undefined, 'is undefined'],
    [null, 'is null'],
    ['admin', 'is "admin"'],
    [['admin'], 'is a value of type Array'],
    [Promise.resolve({ set: [] }), 'is a value of type Promise'],
    [new URLSearchParams('set=admin'), 'is a value of type URLSearchParams'],
    [Buffer.from('{}'), 'is a value of type Uint8Array'],
    [{ roles: ['admin'] }, 'has the unknown key "roles"'],
    [JSON.parse('{ "__proto__": { "set": [] } }'), 'has the unknown key "__proto__"'],
    [{ add: ['admin'], by: 'owner' }, 'has the unknown key "by"'],
    [{ add: 'admin' }, 'has "admin" as "add"'],
    [{ remove: null }, 'has null as "remove"'],
    [{ set: { 0: 'admin', length: 1 } }, 'has a value of type Object as "set"'],
    [{ set: undefined }, 'has undefined as "set"'],
    [{ set: ['admin', 1] }, 'has a value of type number at set[1]'],
    [{ add: [['admin']] }, 'has a value of type Array at add[0]'],
    [{ remove: new Array(1) }, 'has undefined at remove[0]'],
    [{ set: [], add: [] }, 'has "set" beside "add"'],
    [{ set: [], remove: ['member'] }, 'has "set" beside "remove"'],
    [{ add: [], from: [] }, 'has "from" without "set"'],
    [{ set: [], from: 'admin' }, 'has "admin" as "from"'],
  ]) {
    it(`refuses a body that ${problem}`, async () => {
      const table = membershipsOf(['member']);
      expect(await failureOf(table.change(who(1), body))).to.equal(
        `INVALID_VALUE: A change of roles is { add, remove } or { set }, each an array of names. This one ${problem}.`,
      );
      expect(table.cells()).to.eql(['member']);
    });
  }

  it('takes a DTO, whose other fields are undefined, and an object with no prototype', async () => {
    const table = membershipsOf(['']);
    class Dto {}
    await table.change(who(1), Object.assign(new Dto(), { add: ['admin'], set: undefined }));
    await table.change(who(1), Object.assign(Object.create(null), { add: ['member'] }));
    expect(table.cells()).to.eql(['admin,member']);
  });

  it('takes no name for a role that only looks like one', async () => {
    const table = membershipsOf(['member']);
    for (const name of ['admin,owner', ' admin', 'Admin', '', '*', '__proto__', 'staff']) {
      expect(await failureOf(table.change(who(1), { add: [name] }))).to.match(/^UNKNOWN_ROLE/);
    }
  });

  it('is not changed by what the caller does to their arguments meanwhile', async () => {
    const table = membershipsOf(['member']);
    const [add, by] = [['admin'], new RespoClient('admin')];
    const changing = table.change(who(1), { add }, { by });
    add.push('owner');
    by.addRole('owner', model);
    expect((await changing).added).to.eql(['admin']);
  });

  it('refuses a keep of the wrong shape, even where it would not matter', async () => {
    const table = membershipsOf(['member']);
    const refused = (wrong) => failureOf(table.change(who(1), {}, { keep: wrong }));
    expect(await refused('owner')).to.equal('USAGE: "keep" is "owner"; it is { role, among }.');
    expect(await refused(null)).to.match(/^USAGE/);
    expect(await refused({ ...keep, least: 2 })).to.match(/^USAGE.*"least"/);
    for (const role of ['ownr', undefined, ['owner']]) {
      expect(await refused({ ...keep, role })).to.match(/^UNKNOWN_ROLE/);
    }
    expect(await refused(undefined)).to.equal('no error');
  });

  it('says so if no role of the policy can assign any', async () => {
    const change = membershipsOf(['a']).change(who(1), {}, { by: 'owner' }, withoutAssigns);
    expect(await failureOf(change)).to.match(/^NOT_ALLOWED.*No role in the policy has "assigns"/);
  });

  describe('with no locks, when another writer gets in before its write', () => {
    for (const [what, sql, outcome, cell] of [
      ['edits the row', `SET roles = 'owner,ghost' WHERE id = 1`, /^no error/, 'ghost'],
      ['hides the row', 'SET active = 0 WHERE id = 1', /^no error/, 'owner'],
      ['demotes the actor', `SET roles = 'admin' WHERE id = 3`, /^NOT_ALLOWED/, 'owner'],
      ['suspends the actor', 'SET active = 0 WHERE id = 3', /^NOT_ALLOWED/, 'owner'],
      ['demotes the other holder', `SET roles = '' WHERE id = 2`, /^LAST_HOLDER/, 'owner'],
      ['moves the other holder', 'SET orgId = 2 WHERE id = 2', /^LAST_HOLDER/, 'owner'],
    ]) {
      it(`decides again if that ${what}`, async () => {
        const table = membershipsOf(['owner', 'owner'], ['owner']);
        table.rival.push(`UPDATE t ${sql}`);
        const options = { byRow: { orgId: 2, userId: 1 }, keep };
        expect(await failureOf(table.change(who(1), { set: [] }, options))).to.match(outcome);
        expect(table.cells()[0]).to.equal(cell);
      });
    }

    it('goes on for as long as others make progress', async () => {
      const table = membershipsOf(['owner']);
      for (let n = 0; n < 60; n++) table.rival.push(`UPDATE t SET roles = 'owner,x${n}'`);
      expect((await table.change(who(1), { set: [] })).after).to.eql(['x59']);
    });

    it('gives up if the database will not write', async () => {
      const table = membershipsOf(['owner']);
      table.rival.push('CREATE TRIGGER no BEFORE UPDATE ON t BEGIN SELECT RAISE(IGNORE); END');
      expect(await failureOf(table.change(who(1), { set: [] }))).to.match(/^UNSAFE_SAVE/);
    });
  });
});

describe('the refusals of changeRoles', () => {
  const errorOf = (change, options) =>
    membershipsOf(['owner', 'member'])
      .change({ userId: options?.keep ? 1 : 2 }, change, options)
      .then(expect.fail, (error) => error);

  it('have a status where a request can cause them, and none where the program is at fault', async () => {
    for (const [status, change, options] of [
      [400, { add: 'admin' }],
      [400, null],
      [409, { set: [], from: ['admin'] }],
      [400, { add: ['admn'] }],
      [400, { remove: ['admn'] }],
      [400, { add: ['admin'], remove: ['admin'] }],
      [403, { add: ['owner'] }, { by: model.access('admin') }],
      [409, { set: [] }, { keep: { role: 'owner', among: { orgId: 1 } } }],
      [undefined, { set: [] }, { keep: { role: 'ownr', among: { orgId: 1 } } }],
      [undefined, { set: [] }, { by: 7 }],
      [undefined, { set: [] }, { by: withoutAssigns.access('admin') }],
      [undefined, { set: [] }, { by: model.access('admin'), byRow: undefined }],
      [undefined, { set: [] }, model.access('member')],
    ]) {
      const error = await errorOf(change, options);
      expect(error.code).to.match(/^ERR_RESPO/);
      expect(error.status, error.message).to.equal(status);
    }
  });

  it('suggest no role that the actor cannot assign', async () => {
    for (const key of ['add', 'remove', 'set']) {
      expect((await errorOf({ [key]: ['ownr'] }, { by: 'admin' })).message).not.to.include('owner');
      expect((await errorOf({ [key]: ['ownr'] }, { by: 'owner' })).message).to.include('"owner"?');
    }
  });
});
