import { RespoClient } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { naiveModel } from '../../../test/support/random-policy';
import { unpack } from '../dist/cjs/sets/packed-set.js';

const numbered = (count, prefix) => Array.from({ length: count }, (_, index) => prefix + index);
const ROLES = numbered(40, 'role_');
const few = (names, maxLength) =>
  fc.shuffledSubarray(names, { maxLength: Math.min(maxLength, names.length) });

/** Policies whose sets take several words, with wildcards that start and end anywhere in a byte. */
const widePolicy = fc
  .tuple(
    fc.array(fc.integer({ min: 1, max: 26 }), { minLength: 4, maxLength: 6 }),
    fc.shuffledSubarray(ROLES, { minLength: 40 }),
  )
  .chain(([sizes, names]) => {
    const permissions = sizes.flatMap((size, index) => numbered(size, `c${index}.p`));
    const wildcards = sizes.map((_, index) => `c${index}.*`);
    const grantable = fc.oneof(
      { arbitrary: few(permissions, 3), weight: 5 },
      fc.tuple(few(permissions, 1), few(wildcards, 2)).map((lists) => lists.flat()),
    );
    const role = (name, index) =>
      fc.record({
        name: fc.constant(name),
        include: few(names.slice(0, index), 2),
        permissions: grantable,
      });
    const principle = (when) => fc.record({ when: fc.constant(when), then: grantable });
    return fc.record({
      permissions: fc.constant(permissions),
      principles: few(permissions, 20).chain((whens) => fc.tuple(...whens.map(principle))),
      roles: fc.tuple(...names.map(role)).map((roles) => roles.reverse()),
    });
  });

describe('resolving includes and principles, on wide policies', () => {
  let policies;
  before(() => {
    policies = structuredClone(fc.sample(fc.noBias(widePolicy), { seed: 1, numRuns: 8 }));
  });

  it('gives each role what the naive reference does', () => {
    for (const policy of policies) {
      const [model, naive] = [definePolicy(policy), naiveModel(policy)];
      for (const name of ROLES) {
        const client = new RespoClient(name);
        expect(model.permissionsOf(name).join()).to.equal(naive.permissionsOf([name]).join());
        const held = model.roles.filter((role) => client.hasRole(role, model));
        expect(held.join()).to.equal(naive.rolesOf([name]).join());
      }
    }
  });

  it('records each single step that the policy writes, in sorted order', () => {
    for (const policy of policies) {
      const [data, naive] = [definePolicy(policy).toJSON(), naiveModel(policy)];
      const named = (set, names) => unpack(set).map((index) => names[index]);
      data.roles.forEach((name, role) => {
        const steps = [
          ...named(data.includes[role], data.roles),
          ...named(data.ownGrants[role], data.permissions),
        ];
        expect(steps.sort().join()).to.equal(naive.stepsFrom(name).sort().join());
      });
      const whens = policy.principles.map(({ when }) => when).sort();
      expect(
        data.principles.map(([when, then]) => [
          data.permissions[when],
          named(then, data.permissions),
        ]),
      ).to.eql(whens.map((when) => [when, naive.stepsFrom(when)]));
    }
  });

  it('refuses constraints exactly for the lowest roles that break them', () => {
    for (const policy of policies) {
      const groups = [0, 3, 6].map((from) => ROLES.slice(from, from + 3));
      const naive = naiveModel(policy);
      const expected = groups.flatMap((group) => {
        const breaks = (name) =>
          naive.rolesOf([name]).filter((held) => group.includes(held)).length > 1;
        return policy.roles.filter(({ name, include }) => breaks(name) && !include.some(breaks));
      });
      let blamed = [];
      try {
        definePolicy({ ...policy, constraints: groups.map((exclusive) => ({ exclusive })) });
      } catch ({ diagnostics }) {
        blamed = diagnostics.map(({ message }) => /The role "(\w+)" holds both/.exec(message)[1]);
      }
      expect(blamed).to.have.members(expected.map(({ name }) => name));
    }
  });
});
