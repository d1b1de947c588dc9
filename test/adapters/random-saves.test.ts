import { expect } from 'chai';
import fc from 'fast-check';
import { describeApps, failureOf, refuses, rolledBack } from './support/apps';
import { model } from './support/policy';

const COPIES = 3;
const copy = fc.nat(COPIES - 1);
const role = fc.constantFrom('admin', 'auditor', 'r1', 'r2');
const step = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), copy, ...fields });
const simple = [
  { weight: 6, arbitrary: step('toggle', { role }) },
  { weight: 6, arbitrary: step('save') },
  { weight: 1, arbitrary: step('load') },
  { weight: 1, arbitrary: step('assign', { roles: fc.subarray(['admin', 'r1', 'r2']) }) },
  { weight: 1, arbitrary: step('fail') },
  { weight: 2, arbitrary: step('revoke', { role }) },
];
const steps = (options, maxLength) => fc.array(fc.oneof(...options), { maxLength, size: 'max' });
const nest = (options) => [
  ...simple,
  { weight: 3, arbitrary: step('transaction', { commit: fc.boolean(), steps: steps(options, 6) }) },
];
const history = steps(nest(nest(simple)), 25);

/** The rules, as simply as they can be put: the row is a list, and each copy has a list of unsaved actions. */
function netOf(actions) {
  const net = { assigned: undefined, edits: new Map() };
  for (const { roles, role, add } of actions) {
    if (roles) Object.assign(net, { assigned: roles, edits: new Map() });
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

describeApps('Random histories of several copies of a row', (app) => {
  it('agree with a simple reference', async () => {
    await app.seed(['', '']);
    const taken = (await app.users.load(2)).name;
    let names = 0;

    const property = fc.asyncProperty(history, async (all) => {
      await app.setCell(1, 'admin,r1');
      let row = ['admin', 'r1'];
      const load = async (transaction) => ({
        user: await app.users.load(1, transaction),
        actions: [],
      });
      const copies = [];
      while (copies.length < COPIES) copies.push(await load());

      /** `undo` collects how to take back, in the reference, what the open transaction has saved. */
      async function run(step, transaction, undo) {
        const held = copies[step.copy];
        const { user } = held;
        if (step.kind === 'load') copies[step.copy] = await load(transaction);
        if (step.kind === 'assign') held.actions.push({ roles: (user.roles = step.roles) });
        if (step.kind === 'revoke') {
          await app.users.revoke({ id: 1 }, step.role, model, transaction);
          row = row.filter((name) => name !== step.role);
        }
        // In TypeORM an assigned array stays an array until it is saved.
        if (step.kind === 'toggle' && !Array.isArray(user.roles)) {
          const add = !user.roles.roles.includes(step.role);
          const rival = { admin: 'auditor', auditor: 'admin' }[step.role];
          if (add && user.roles.roles.includes(rival)) return;
          user.roles[add ? 'addRole' : 'removeRole'](step.role, model);
          held.actions.push({ role: step.role, add });
        }
        if (step.kind === 'fail' && !transaction)
          await failureOf(app.users.save(Object.assign(user, { name: taken })));
        if (step.kind === 'save') {
          const { roles, conflict, changed } = savedOver(row, held.actions);
          const saving = app.users.save(
            Object.assign(user, { name: `name ${++names}` }),
            transaction,
          );
          await (conflict ? refuses(saving, 'CONSTRAINT') : saving);
          if (changed && !conflict) {
            const saved = held.actions.splice(0);
            undo?.push(() => held.actions.unshift(...saved));
            row = roles;
            expect(user.roles.roles).to.have.members(row);
          }
        }
        if (step.kind === 'transaction') {
          const [before, inner] = [row, []];
          const work = async (nested) => {
            for (const each of step.steps) await run(each, nested, inner);
          };
          if (step.commit) await app.transaction(work, transaction);
          else await rolledBack(app.transaction, work, transaction);
          if (step.commit) undo?.push(...inner);
          else inner.reverse().forEach((takeBack) => takeBack());
          if (!step.commit) row = before;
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
    await fc.assert(property, { seed: 20261221, numRuns: Number(process.env.RESPO_RUNS ?? 25) });
  });
});
