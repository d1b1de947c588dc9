import { expect } from 'chai';
import fc from 'fast-check';
import { reactive } from 'vue';
import { RespoClient } from '@respo/core';
import { describeApps, failureOf, outcomeOf, refuses } from './support/apps';
import { CLONERS } from './support/cloners';
import {
  hasSnapshotIsolation,
  kill,
  loseDeadlock,
  quietly,
  withSnapshotIsolation,
} from './support/mishaps';
import { model } from './support/policy';

const COPIES = 3;
const ROLES = ['admin', 'auditor', 'r1', 'r2'];

/** Copies that nothing can tell from an assignment. */
const PLAIN_COPIES = {
  json: (roles) => JSON.parse(JSON.stringify(roles)),
  structuredClone: (roles) => new RespoClient(structuredClone(roles)),
};

/** Histories in which the outermost transactions come to one of these `ends`. */
function historiesWith(ends) {
  const role = fc.constantFrom(...ROLES);
  const step = (weight, kind, fields = {}) => ({
    weight,
    arbitrary: fc.record({ kind: fc.constant(kind), copy: fc.nat(COPIES - 1), ...fields }),
  });
  const simple = [
    step(12, 'toggle', { role, proxied: fc.boolean() }),
    step(12, 'save'),
    step(3, 'load'),
    step(2, 'assign', { roles: fc.subarray(['admin', 'r1', 'r2']) }),
    step(2, 'fail'),
    step(4, 'revoke', { role }),
    step(2, 'clone', { how: fc.constantFrom(...Object.keys(CLONERS)) }),
    step(1, 'copy', { how: fc.constantFrom(...Object.keys(PLAIN_COPIES)) }),
    step(5, 'spread', { call: fc.constantFrom('update', 'upsert') }),
  ];
  const steps = (options, maxLength) => fc.array(fc.oneof(...options), { maxLength, size: 'max' });
  const nest = (options, ...endings) => [
    ...simple,
    step(7, 'transaction', { end: fc.constantFrom(...endings), steps: steps(options, 6) }),
  ];
  return steps(
    nest(nest(simple, 'commit', 'rollback', 'error'), 'commit', 'commit', 'rollback', ...ends),
    25,
  );
}

/** The rules, as simply as they can be put: the row is a list, and each copy has a list of unsaved actions. */
function netOf(actions) {
  let net = { edits: new Map() };
  for (const { roles, clone, role, add } of actions) {
    if (roles) net = { assigned: roles, edits: new Map() };
    else if (clone) net.cloned = true;
    else if (net.edits.get(role) === !add) net.edits.delete(role);
    else net.edits.set(role, add);
  }
  return net;
}

function savedOver(row, actions) {
  const { assigned, edits } = netOf(actions);
  const result = new Set(assigned ?? row);
  for (const [role, add] of edits) result[add ? 'add' : 'delete'](role);
  const conflict =
    result.has('admin') && result.has('auditor') && (edits.get('admin') || edits.get('auditor'));
  return {
    roles: [...result],
    conflict: conflict && !assigned,
    changed: Boolean(assigned) || edits.size > 0,
  };
}

/** What a write with no merge must leave: what the copy shows of the roles that it acted on, and the row's others. */
function writtenOver(row, actions, shown) {
  const actedOn = (name) => actions.some(({ roles, role }) => roles || role === name);
  return ROLES.filter((name) => (actedOn(name) ? shown : row).includes(name));
}

describeApps('Random histories of several copies of a row [slow]', (app) => {
  const GIVE_UP = new Error('roll back');
  const fails = (transaction) => app.sqlIn(transaction, 'SELECT nothing');
  /** What befalls a transaction after its steps. It goes on to commit unless this throws. */
  const ENDS = {
    commit: async () => {},
    rollback: () => Promise.reject(GIVE_UP),
    error: fails,
    'caught error': (transaction) => failureOf(fails(transaction)),
    deadlock: (transaction) => loseDeadlock(app, transaction),
    kill: (transaction) => kill(app, transaction),
    async 'lost race'(transaction) {
      await app.users.load(2, transaction);
      await app.sql(`UPDATE users SET roles = IF(roles = '', 'r1', '') WHERE id = 2`);
      await failureOf(app.sqlIn(transaction, `UPDATE users SET roles = 'r2' WHERE id = 2`));
    },
  };
  const commits = (end) => end === 'commit' || (end === 'caught error' && app.kind !== 'postgres');

  async function agree(ends, around = (_, work) => work()) {
    await app.seed(['', '', '']);
    const taken = (await app.users.load(2)).name;
    let names = 0;
    const outcomes = new Set();

    const property = fc.asyncProperty(historiesWith(ends), async (all) => {
      await app.setCell(1, 'admin,r1');
      // A new list for each write, so that a copy can tell whether the row is still the one that it saw.
      let row = ['admin', 'r1'];
      const load = async (transaction) => ({
        user: await app.users.load(1, transaction),
        actions: [],
        seen: row,
      });
      const copies = [];
      while (copies.length < COPIES) copies.push(await load());

      /** `undo` collects how to take back, in the reference, what the open transaction has saved. */
      function saved(held, roles, undo) {
        const actions = held.actions.splice(0);
        undo?.push(() => held.actions.unshift(...actions));
        held.seen = row = roles;
      }

      /** A write that cannot merge: it leaves the right row, or is refused for a reason. */
      async function rightOrRefused(held, write, undo) {
        const { actions, user, seen } = held;
        const shown = [...user.roles];
        const outcome = await outcomeOf(write);
        outcomes.add(outcome);
        if (outcome === 'saved') return saved(held, writtenOver(row, actions, shown), undo) ?? true;
        const clonedLate = actions.findLastIndex(({ clone }) => clone) > 0;
        expect([outcome, seen !== row || clonedLate]).to.eql(['UNSAFE_SAVE', true]);
      }

      async function run(step, transaction, undo) {
        const held = copies[step.copy];
        const { user } = held;
        const renamed = (object) => Object.assign(object, { name: `name ${++names}` });
        const { assigned, cloned } = netOf(held.actions);
        // In TypeORM an assigned array stays an array until it is saved.
        const isClient = user.roles instanceof RespoClient;

        if (step.kind === 'load') copies[step.copy] = await load(transaction);
        if (step.kind === 'assign') held.actions.push({ roles: (user.roles = step.roles) });
        if (step.kind === 'copy')
          held.actions.push({ roles: [...(user.roles = PLAIN_COPIES[step.how](user.roles))] });
        if (step.kind === 'clone' && isClient) {
          user.roles = CLONERS[step.how](user.roles);
          held.actions.push({ clone: true });
        }
        if (step.kind === 'revoke') {
          await app.users.revoke({ id: 1 }, step.role, model, transaction);
          if (row.includes(step.role)) row = row.filter((name) => name !== step.role);
        }
        if (step.kind === 'toggle' && isClient) {
          const add = !user.roles.roles.includes(step.role);
          const rival = { admin: 'auditor', auditor: 'admin' }[step.role];
          if (add && user.roles.roles.includes(rival)) return;
          // A Proxy of an assigned client cannot be told from a clone.
          const client = step.proxied && !assigned ? reactive(user.roles) : user.roles;
          client[add ? 'addRole' : 'removeRole'](step.role, model);
          held.actions.push({ role: step.role, add });
        }
        if (step.kind === 'fail' && !transaction)
          await failureOf(app.users.save(Object.assign(user, { name: taken })));
        if (step.kind === 'spread') {
          const values = renamed(app.users.spread(user));
          const write = () =>
            step.call === 'update'
              ? app.users.update({ id: 1 }, values, transaction)
              : app.users.upsert(values, transaction);
          // In TypeORM, what was assigned to an entity stays an assignment until the entity itself is saved.
          if ((await rightOrRefused(held, write, undo)) && (assigned || cloned))
            copies[step.copy] = await load(transaction);
        }
        if (step.kind === 'save' && cloned) {
          await rightOrRefused(held, () => app.users.save(renamed(user), transaction), undo);
        } else if (step.kind === 'save') {
          const { roles, conflict, changed } = savedOver(row, held.actions);
          const saving = app.users.save(renamed(user), transaction);
          await (conflict ? refuses(saving, 'CONSTRAINT') : saving);
          if (changed && !conflict) {
            saved(held, roles, undo);
            expect(user.roles.roles).to.have.members(row);
          }
        }
        if (step.kind === 'transaction') {
          const [before, inner] = [row, []];
          let isThrough = false;
          const work = async (nested) => {
            for (const each of step.steps) await run(each, nested, inner);
            isThrough = true;
            await ENDS[step.end](nested);
          };
          await app
            .transaction(transaction ? work : (top) => around(top, () => work(top)), transaction)
            .catch((error) => {
              if (!isThrough || !['rollback', 'error', 'kill', 'deadlock'].includes(step.end))
                throw error;
            });
          outcomes.add(step.end);
          if (commits(step.end)) undo?.push(...inner);
          else inner.reverse().forEach((takeBack) => takeBack());
          if (!commits(step.end) && row !== before) row = [...before];
        }
        expect((await app.users.load(1, transaction)).roles.roles).to.have.members(row);
        for (const { user, actions } of copies) {
          for (const [role, add] of netOf(actions).edits)
            expect(user.roles.roles.includes(role)).to.equal(add);
        }
      }

      for (const each of all) await run(each);
      for (let copy = 0; copy < COPIES; copy++) await run({ kind: 'save', copy });
    });
    const options = {
      seed: Number(process.env.RESPO_SEED ?? 20261221),
      numRuns: Number(process.env.RESPO_RUNS ?? 25),
    };
    await quietly(() => fc.assert(property, options));
    expect([...outcomes]).to.include.members(['saved', 'UNSAFE_SAVE', ...ends]);
  }

  it('agree with a simple reference', () =>
    agree(app.kind === 'sqlite' ? ['caught error'] : ['caught error', 'deadlock', 'kill']));

  if (app.kind === 'mysql') {
    it('agree with it under snapshot isolation, which MySQL lacks', async function () {
      if (!(await hasSnapshotIsolation(app.database))) this.skip();
      await agree(['lost race'], (transaction, work) =>
        withSnapshotIsolation(app, transaction, work),
      );
    });
  }
});
