import { auditTally, groupable, impactTally } from '@respo/core/adapter';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { naiveModel, randomPolicy } from '../../../../test/support/random-policy';

/** Two policies, and groups of rows that hold names of either. */
const tables = fc.tuple(randomPolicy, randomPolicy).chain((policies) => {
  const names = policies
    .map(naiveModel)
    .flatMap(({ roles, formerNames }) => [...roles, ...formerNames]);
  const group = fc.record({
    names: fc.array(fc.constantFrom(...names, 'nobody', ''), { maxLength: 5 }),
    comma: fc.constantFrom(',', ',', ', '),
    rows: fc.integer({ min: 1, max: 3 }),
  });
  return fc.tuple(fc.constant(policies), fc.array(group, { maxLength: 20 }));
});

function tallied(tally, groups) {
  for (const { names, comma, rows } of groups) tally.add(names.join(comma), rows);
  return tally.result();
}

const rowsOf = (groups) => groups.flatMap((group) => Array(group.rows).fill(group));
const countsOf = (names) =>
  Object.fromEntries(names.map((name) => [name, names.filter((each) => each === name).length]));

describe('Counting the rows of a table', () => {
  it('audits as a plain reading of each row does', () => {
    const property = fc.property(tables, ([[policy], groups]) => {
      const naive = naiveModel(policy);
      const rows = rowsOf(groups).map(({ names, comma }) => ({
        cell: names.join(comma),
        names: [...new Set(names)].filter(Boolean),
      }));
      const among = (belongs) => countsOf(rows.flatMap(({ names }) => names).filter(belongs));
      expect(tallied(auditTally(definePolicy(policy)), groups)).to.eql({
        rows: rows.length,
        roles: among((name) => naive.roles.includes(name)),
        unknown: new Map(Object.entries(among((name) => naive.directRoles([name]).length === 0))),
        renamed: among((name) => naive.formerNames.includes(name)),
        untidy: rows.filter(({ cell, names }) => cell !== names.join()).length,
        conflicts: rows.filter(({ names }) => naive.inConflict(names)).length,
      });
    });
    fc.assert(property, { seed: 15, numRuns: 200 });
  });

  it('finds who gains and loses what, as a plain reading of each row does', () => {
    const property = fc.property(tables, ([policies, groups]) => {
      const [old, now] = policies.map(naiveModel);
      const rows = rowsOf(groups).map(({ names }) => {
        const [had, has] = [old.permissionsOf(names), now.permissionsOf(names)];
        return {
          gained: has.filter((name) => !had.includes(name)),
          lost: had.filter((name) => !has.includes(name)),
          breaks: now.inConflict(names) && !old.inConflict(names),
        };
      });
      expect(
        tallied(impactTally(...policies.map((policy) => definePolicy(policy))), groups),
      ).to.eql({
        rows: rows.length,
        affected: rows.filter(({ gained, lost }) => gained.length + lost.length > 0).length,
        gained: countsOf(rows.flatMap(({ gained }) => gained)),
        lost: countsOf(rows.flatMap(({ lost }) => lost)),
        conflicts: rows.filter(({ breaks }) => breaks).length,
      });
    });
    fc.assert(property, { seed: 15, numRuns: 200 });
  });

  it('finds every conflict among all the pairs of 460 roles [slow]', () => {
    const names = Array.from({ length: 460 }, (_, index) => `r${index}`);
    const pairs = names.flatMap((name, index) => (index % 2 ? [] : [[name, names[index + 1]]]));
    const tally = auditTally(
      definePolicy({
        permissions: ['a.b'],
        roles: names.map((name) => ({ name })),
        constraints: pairs.map((exclusive) => ({ exclusive })),
      }),
    );
    for (const [index, name] of names.entries()) {
      for (const other of names.slice(0, index)) tally.add(`${name},${other}`, 1);
    }
    expect(tally.result()).to.deep.include({ conflicts: pairs.length, unknown: new Map() });
  });

  it('groups an enum of Postgres as text, since it has no empty value', () => {
    expect(groupable('postgres', 'roles')).to.include("COALESCE(CAST(roles AS TEXT), '')");
  });
});
