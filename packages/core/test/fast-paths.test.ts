import { RespoClient, RespoModel } from '@respo/core';
import { compilePolicy, definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { describeWithRealPolicies, readRealFile } from '../../../test/support/real-policies';
import { refusal } from './site-model';

// Enough permissions for several blocks of bits, and enough roles for cells of more than three.
const ROLES = Array.from({ length: 9 }, (_, index) => `role_${index}`);
const PERMISSIONS = Array.from(
  { length: 1100 },
  (_, index) => `c.p${String(index).padStart(4, '0')}`,
);
const formerName = (role) => `old_${role}`;

/** Policies of many widths that share their names, so that an answer from the wrong one shows. */
const policies = fc.constantFrom(1, 31, 600, 1014, 1015, 1022, 1023, 1024, 1100).chain((width) => {
  const permissions = PERMISSIONS.slice(0, width);
  const some = fc.uniqueArray(fc.constantFrom(...permissions), { maxLength: 12 });
  const role = (name, index) =>
    fc.record({
      name: fc.constant(name),
      permissions: fc.oneof({ arbitrary: some, weight: 12 }, fc.constant(permissions)),
      include: fc.subarray(ROLES.slice(2, Math.max(2, index)), { maxLength: index > 3 ? 2 : 0 }),
      renamed_from: fc.subarray([formerName(name)]),
    });
  return fc.record({
    permissions: fc.constant(permissions),
    roles: fc.tuple(...ROLES.map(role)),
    constraints: fc.constant([{ exclusive: ROLES.slice(0, 2) }]),
  });
});

const entries = fc.constantFrom(...ROLES, ...ROLES.map(formerName), 'ghost', '', ' role_8 ');
const cells = fc.array(entries, { maxLength: 10 }).map(String);
const steps = fc.record({
  user: fc.nat(2),
  policy: fc.nat(1),
  action: fc.constantFrom('addRole', 'removeRole', 'reload'),
  role: fc.constantFrom(...ROLES),
});

/** The naive reference: what a list of stored names means, read off the policy each time. */
function meaningOf(names, policy) {
  const find = (name) =>
    policy.roles.find((role) => role.name === name || role.renamed_from.includes(name));
  const reach = (role) => [role, ...role.include.map(find).flatMap(reach)];
  const direct = names.map(find).filter(Boolean);
  const sorted = (list) => [...new Set(list)].sort();
  return {
    direct: sorted(direct.map((role) => role.name)),
    held: sorted(direct.flatMap(reach).map((role) => role.name)),
    granted: sorted(direct.flatMap(reach).flatMap((role) => role.permissions)),
    unknown: names.filter((name) => !find(name)),
  };
}

function answersOf(client, model) {
  const granted = model.permissions.filter((name) => client.hasPermission(name, model));
  expect(client.permissions(model).join()).to.equal(granted.join());
  return {
    direct: model.roles.filter((role) => client.hasRole(role, model, { direct: true })),
    held: model.roles.filter((role) => client.hasRole(role, model)),
    granted,
    unknown: client.unknownRoles(model),
  };
}

function take({ action, role }, user, policy, model) {
  const isRole = (name) => meaningOf([name], policy).direct[0] === role;
  const held = user.names.some(isRole);
  if (action === 'reload') {
    user.client = new RespoClient(user.client.toString());
  } else if (action === 'removeRole') {
    expect(user.client.removeRole(role, model)).to.equal(held);
    user.names = user.names.filter((name) => !isRole(name));
  } else {
    const after = meaningOf([...user.names, role], policy).held;
    const { exclusive } = policy.constraints[0];
    if (!held && exclusive.includes(role) && exclusive.every((name) => after.includes(name))) {
      expect(() => user.client.addRole(role, model)).to.throw('nobody may hold both');
    } else {
      expect(user.client.addRole(role, model)).to.equal(!held);
      if (!held) user.names = [...user.names, role];
    }
  }
}

describe('the fast paths', () => {
  it('answer as the naive reference does, across role changes, clients and models', () => {
    const holds = (pair, [one, other], history) => {
      const models = pair.map((policy) => definePolicy(structuredClone(policy)));
      const users = [one, one, other].map((cell) => ({
        client: new RespoClient(cell),
        names: [...new Set(cell.split(/ *, *|^ | $/).filter(Boolean))],
      }));
      for (const step of history) {
        const [policy, model] = [pair[step.policy], models[step.policy]];
        take(step, users[step.user], policy, model);
        for (const { client, names } of users) {
          expect(client.roles).to.eql(names);
          expect(answersOf(client, model)).to.eql(meaningOf(names, policy));
        }
      }
    };
    const history = fc.array(steps, { minLength: 4, maxLength: 10 });
    const property = fc.property(
      fc.tuple(policies, policies),
      fc.tuple(cells, cells),
      history,
      holds,
    );
    fc.assert(property, { seed: 1, numRuns: 80, endOnFailure: true });
  });

  it('take a permission that is named like a member or an index of an object for any other', () => {
    const odd = ['__proto__', 'constructor', 'toString', 'length', '0', '4294967294'];
    const roles = odd.map((name, index) => ({ name: `r${index}`, permissions: [name] }));
    const model = definePolicy({ permissions: odd, roles });
    for (const { name, permissions } of [...roles, ...roles]) {
      const client = new RespoClient(name);
      expect(odd.filter((asked) => client.hasPermission(asked, model))).to.eql(permissions);
      for (const unknown of ['valueOf', '1', 0, ['0']]) {
        refusal('UNKNOWN_PERMISSION', () => client.hasPermission(unknown, model));
      }
    }
  });
});

describeWithRealPolicies('the fast paths, on real policies [slow]', () => {
  for (const name of ['wordpress', 'ghost', 'kubernetes', 'hp_americas_small']) {
    it(`give the recorded answers of ${name} for cells of one to five roles`, () => {
      const expected = JSON.parse(readRealFile(`${name}.expected.json`));
      const model = RespoModel.fromJSON(compilePolicy(readRealFile(`${name}.yml`)).toJSON());
      model.roles.forEach((_, index) => {
        const roles = model.roles.slice(index, index + 1 + (index % 5));
        const client = new RespoClient(roles);
        const granted = model.permissions.filter((asked) => client.hasPermission(asked, model));
        const recorded = [...new Set(roles.flatMap((role) => expected[role]))].sort();
        expect(granted.join(), String(roles)).to.equal(recorded.join());
      });
    });
  }
});
