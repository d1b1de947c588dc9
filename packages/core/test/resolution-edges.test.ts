import { compilePolicy, definePolicy } from '@respo/core/compiler';
import { compileTree, decodePolicy, LIMITS, parseYaml } from '@respo/core/internal';
import { expect } from 'chai';
import { expectProblems } from './compiler/example';

/** A policy whose roles, from line 3 on, have only these includes. */
const including = (roles) =>
  `permissions: [a.b]\nroles:\n${Object.entries(roles)
    .map(([name, include]) => `- {name: ${name}, include: [${include}]}\n`)
    .join('')}`;

describe('resolving includes and principles, at the edges', () => {
  it('follows a cycle of principles once', () => {
    const model = compilePolicy(`
      permissions: [a.x, a.y]
      principles: [{ when: a.x, then: [a.y] }, { when: a.y, then: [a.x] }]
      roles: [{ name: r, permissions: [a.x] }]`);
    expect(model.permissionsOf('r')).to.eql(['a.x', 'a.y']);
  });

  it('expands a wildcard after the first permission of its collection', () => {
    const model = compilePolicy(`
      permissions: [a.a, a.z, b.a, b.z]
      roles: [{ name: r, permissions: [a.a, a.*, b.a, b.*] }]`);
    expect(model.permissionsOf('r')).to.eql(model.permissions);
  });

  it('sorts former names, constraints and descriptions', () => {
    const names = ['b', 'c', 'a'];
    const data = definePolicy({
      permissions: [],
      roles: names.map((name) => ({ name, description: name, renamed_from: [`old_${name}`] })),
      constraints: ['cb', 'ba', 'bc', 'ac'].map((pair) => ({ exclusive: [...pair] })),
    }).toJSON();
    expect(data.formerNames.join(' ')).to.equal('old_a,0 old_b,1 old_c,2');
    expect(data.exclusive.join(' ')).to.equal('0,1 0,2 1,2');
    expect(data.descriptions.join(' ')).to.equal('a,a b,b c,c');
  });

  it('prints a cycle without the roles that lead to it', () => {
    expectProblems(including({ a: 'b', b: 'c', c: 'b' }), '5:23 cycle … cycle: b -> c -> b.');
  });

  it('reports a role that includes itself beside a longer cycle through it', () => {
    expectProblems(including({ a: 'b', b: 'a, b' }), '4:23 cycle', '4:26 cycle … : b -> b.');
    expectProblems(including({ a: 'b', b: 'b, a' }), '4:23 cycle … : b -> b.', '4:26 cycle');
  });

  it('fails no test for what a cycle may have cost a role', () => {
    const tests = 'tests: [{ roles: [b], can: [a.b] }]';
    expectProblems(including({ a: 'b', b: 'a' }) + tests, '4:23 cycle');
  });

  it('resolves each role once, and says how far it is', () => {
    const { text, report } = decodePolicy(including({ a: 'b', b: '', c: 'b', d: '' }), 'x.yml');
    const shares = [];
    report.onProgress = (step, done) => step === 'resolving' && shares.push(done);
    compileTree(parseYaml(text, report), report);
    expect(shares).to.eql([0, 0.25, 0.5, 0.75]);
  });

  it('takes sets up to the limit of a model, and no more', () => {
    // Each role holds itself, which packs to four characters.
    const [policy, limit] = [including({ a: '', b: '' }), LIMITS.model];
    try {
      LIMITS.model = 8;
      expect(compilePolicy(policy).roles).to.eql(['a', 'b']);
      LIMITS.model = 7;
      expectProblems(policy, '1:1 limit: The compiled model would be larger');
    } finally {
      LIMITS.model = limit;
    }
  });
});
