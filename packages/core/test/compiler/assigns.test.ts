import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { RespoClient } from '@respo/core';
import { compilePolicy, definePolicy, diff } from '@respo/core/compiler';
import { Assignments, unpack } from '@respo/core/internal';
import { stringify } from 'yaml';
import { folderInCheckout } from '../../../../test/support/checkout';
import { typeErrors } from '../../../../test/docs/type-check';
import { expectProblems, ORGANISATION, problemsOf, thrownBy, times } from './example';
import { assigningPolicy, naiveAssigns, withRandomAssigns } from './random-assigns';

const check = (property, numRuns) => fc.assert(property, { seed: 39, numRuns });
const assignable = (model, cell) => new RespoClient(cell).assignable(model);
const withRoles = (...roles) =>
  `permissions: []\nroles:\n${times(roles.length, (n) => `- {${roles[n]}}\n`)}`;

/** A policy whose last role, `admin`, has this on line 6, and which has a test with that on line 9. */
const policy = (line, test) => `permissions: [org:read]
roles:
  - { name: member, renamed_from: guest }
  - { name: owner, include: admin }
  - name: admin
    ${line}
${test ? `tests:\n  - roles: owner\n    ${test}\n` : ''}`;

function warningsOf(source) {
  const warnings = [];
  compilePolicy(source, { onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

describe('assigns', () => {
  it('is nothing unless listed, and passes through include', () => {
    const model = compilePolicy(ORGANISATION);
    expect(Object.fromEntries(model.roles.map((role) => [role, assignable(model, role)]))).to.eql({
      admin: ['admin', 'member'],
      billing: [],
      member: [],
      operator: model.roles,
      owner: ['admin', 'billing', 'member', 'owner'],
      support: [],
    });
  });

  it('takes one name in place of a list', () => {
    expect(assignable(compilePolicy(policy('assigns: member')), 'owner')).to.eql(['member']);
  });

  it('makes a policy format 2 by its key alone, as do the keys of a test', () => {
    const dataOf = (role, test = '') =>
      compilePolicy(
        `permissions: [a.b]\nroles: [{name: r, ${role}}]\ntests: [{roles: r, cannot: a.b, ${test}}]`,
      ).toJSON();
    expect(dataOf('')).to.include({ format: 1 }).and.not.have.property('assigns');
    for (const key of ['assigns: []', 'assigns: ', 'assigns: null']) {
      expect(dataOf(key), key).to.deep.include({ format: 2, assigns: [''] });
    }
    for (const key of ['cannot_assign: r', 'cannot_assign: []', 'can_assign: []']) {
      expect(dataOf('', key), key).to.include({ format: 2 }).and.not.have.property('assigns');
    }
  });

  it('agrees with a naive reference, and changes nothing else, on random policies', () => {
    check(
      fc.property(assigningPolicy, (random) => {
        const [model, naive] = [compilePolicy(stringify(random)), naiveAssigns(random)];
        for (const name of [...naive.roles, ...naive.formerNames]) {
          expect(assignable(model, name)).to.eql(naive.assignable([name]));
          expect(new RespoClient(name).permissions(model)).to.eql(naive.permissionsOf([name]));
        }
        const reversed = definePolicy({ ...random, roles: random.roles.toReversed() });
        expect(JSON.stringify(reversed)).to.equal(JSON.stringify(model));
      }),
      100,
    );
  });

  it('is read from a model as the same relation, on random policies', () => {
    check(
      fc.property(assigningPolicy, (random) => {
        const naive = naiveAssigns(random);
        const assignments = Assignments.of(definePolicy(random).toJSON());
        expect(Boolean(assignments)).to.equal(random.roles.some(({ assigns }) => assigns));
        const names = (roles) => roles.map((role) => naive.roles[role]);
        for (const [role, name] of assignments ? naive.roles.entries() : []) {
          const all = naive.assignable([name]);
          const inherited = naive.assignable(naive.rolesOf([name]).filter((each) => each !== name));
          expect(names(assignments.assignable(role))).to.eql(all);
          expect(assignments.assignsAll(role)).to.equal(all.length === naive.roles.length);
          expect(names(unpack(assignments.added(role)))).to.eql(
            all.filter((each) => !inherited.includes(each)),
          );
          expect(names(assignments.assigners(role))).to.eql(
            naive.roles.filter((other) => naive.assignable([other]).includes(name)),
          );
        }
      }),
      100,
    );
  });

  it('takes only declared roles in definePolicy, for the type checker and at run time', () => {
    const lines = [
      "roles: [{ name: 'a', assigns: ['a', 'b'] }, { name: 'b', assigns: '*' }]",
      "roles: [{ name: 'a', assigns: 'a' }], tests: [{ roles: 'a', can_assign: ['*'], cannot_assign: [] }]",
      "roles: [{ name: 'admin', assigns: ['admn'] }]",
      "roles: [{ name: 'a', assigns: 'a.b' }]",
      "roles: [{ name: 'a:b', assigns: ['a:*'] }]",
      "roles: [{ name: 'a', renamed_from: 'old', assigns: ['old'] }]",
      "roles: [{ name: 'a' }], tests: [{ roles: 'a', can_assign: ['b'] }]",
      "roles: [{ name: 'a' }], tests: [{ roles: 'a', cannot_assign: 'b' }]",
    ];
    const folder = folderInCheckout();
    try {
      const calls = lines.map((line) => `definePolicy({ permissions: ['a.b'], ${line} });`);
      const file = join(folder, 'policies.ts');
      writeFileSync(
        file,
        `${calls.join('\n')}\nimport { definePolicy } from '@respo/core/compiler';`,
      );
      expect(typeErrors([file]).map(({ line }) => line)).to.eql([3, 4, 5, 6, 7, 8]);
    } finally {
      rmSync(folder, { recursive: true });
    }
    const roles = [{ name: 'admin', assigns: ['admn'] }];
    expect(thrownBy(() => definePolicy({ permissions: [], roles })).message).to.include(
      'policy.roles[0].assigns[0]: Unknown role "admn"',
    );
  });
});

describe('a mistake in who may assign', () => {
  const BY_NAME = 'Write each role by name. The only wildcard for roles is "*" alone';
  for (const [value, problem] of Object.entries({
    '[ownr]': '15 undeclared: Unknown role "ownr". Did you mean "owner"?',
    '[guest]': '15 undeclared … It is a former name: write "member".',
    '[org:read]': '15 undeclared … It is a permission, and only a role can stand here.',
    '[org:*]': `15 bad-name … ${BY_NAME}`,
    '["**"]': `15 bad-name … ${BY_NAME}`,
    '*': "14 syntax … For every permission or role, put the star in quotes: '*'.",
    '[*]': "15 syntax … put the star in quotes: '*'.",
    'member, owner': '14 bad-name … Put a list in brackets',
    '{ member: true }': '14 wrong-type: Expected a list under "assigns"',
    true: '14 undeclared: Unknown role "true".',
  })) {
    it(`is told: assigns: ${value}`, () =>
      expectProblems(policy(`assigns: ${value}`), `6:${problem}`));
  }

  it('is told in a test as in a role', () => {
    expectProblems(policy('', 'cannot_assign: [ownr]'), '9:21 undeclared … Did you mean "owner"?');
    expectProblems(policy('', 'can_assign: [org:*]'), `9:18 bad-name … ${BY_NAME}`);
    expectProblems(policy('', 'can_assign: []'), '8:5 missing-key: This test checks nothing.');
    expectProblems(policy('include: "*"'), `6:14 bad-name … ${BY_NAME}`);
  });

  it('is no second error in a test, and no way up', () => {
    expectProblems(policy('assigns: [owner, admn]', 'can_assign: admin'), '6:22 undeclared');
  });

  it('is a warning if it is a repeat', () => {
    const warnings = warningsOf(
      policy('assigns: [member, member]', 'can_assign: [member, member]'),
    );
    expect(warnings.map(({ code, line }) => `${line} ${code}`)).to.eql([
      '6 repeated',
      '9 repeated',
    ]);
  });

  it('is told to go if it is meant to deny, and never how to allow', () => {
    const names = ['"!owner"', '!owner ', '-owner', 'not owner', '"*, !owner"', '"* -owner"'];
    const keys = ['cannot_assign', 'cant_assign', 'assigns_except', 'never_assigns'];
    for (const line of [
      ...names.map((name) => `assigns: ['*', ${name}]`),
      ...keys.map((key) => `${key}: [owner]`),
    ]) {
      expect(problemsOf(policy(line)).join(), line)
        .to.include('Delete the whole entry')
        .and.include('"cannot_assign" keeps it so')
        .and.not.match(/Did you mean|nearest valid spelling|in quotes/);
    }
  });

  /** Unknown keys, and the key that is offered for them in a role and in a test. */
  for (const [keys, ...offered] of [
    [
      'assign Assigns asigns assings canAssign can-assign can_asign may_assign assign_roles',
      'assigns',
      'can_assign',
    ],
    [
      'cant_assign cantassign cant_asign cannotAssign canot_assign can_not_assign must_not_assign',
      undefined,
      'cannot_assign',
    ],
    [
      'assigned assigned_by assignedBy assignsby assigner assigners assignees assignable assignable_by assignto',
      undefined,
      undefined,
    ],
    [
      'unassign can_unassign cnt_assign cannot_be_assigned_by can_revoke -assigns assigns! resigns',
      undefined,
      undefined,
    ],
  ]) {
    it(`gets no guess that turns it around: ${keys}`, () => {
      const guess = (source) => /Did you mean "(\w+)"/.exec(problemsOf(source).join())?.[1];
      for (const key of keys.split(' ')) {
        const line = `${key}: [member]`;
        expect([guess(policy(line)), guess(policy('', line))], key).to.eql(offered);
      }
    });
  }

  it('is told which way the key runs, or where it belongs', () => {
    expectProblems(
      policy('assigned_by: [owner]'),
      '6:5 unknown-key … that its own holders may give',
    );
    expectProblems(policy('can_assign: [member]'), '6:5 unknown-key … Did you mean "assigns"?');
  });
});

describe('can_assign and cannot_assign', () => {
  it('fail at the name, and say which role lists it', () => {
    expectProblems(
      policy(
        'assigns: [member]',
        'can_assign: [member, admin]\n    cannot_assign: [owner, member]',
      ),
      '9:26 test-failed: Test failed: the roles [owner] cannot assign "admin". List it',
      '10:28 test-failed: Test failed: the roles [owner] can assign "member", by the "assigns" of "admin".',
    );
    expectProblems(policy('', 'can_assign: member'), '9:17 test-failed');
  });

  it('pass exactly when a naive reference says so, on random policies', () => {
    const outcomes = new Set();
    check(
      fc.property(assigningPolicy, fc.nat(), fc.nat(), (random, count, pick) => {
        const naive = naiveAssigns(random);
        const roles = naive.roles.slice(0, count % 3);
        const name = [...naive.roles, '*'][pick % (naive.roles.length + 1)];
        const answers = (name === '*' ? naive.roles : [name]).map((each) =>
          naive.assignable(roles).includes(each),
        );
        for (const [key, wrong] of Object.entries({ can_assign: false, cannot_assign: true })) {
          const compile = expect(() =>
            definePolicy({ ...random, tests: [{ roles, [key]: name }] }),
          );
          outcomes.add(`${key} ${name === '*'} ${answers.includes(wrong)}`);
          if (answers.includes(wrong)) compile.to.throw('Test failed');
          else compile.to.not.throw();
        }
      }),
      150,
    );
    expect(outcomes.size).to.equal(8);
  });
});

describe('the warning of a way up', () => {
  const messagesOf = (...roles) => warningsOf(withRoles(...roles)).map(({ message }) => message);

  it('is not given for an ordinary organisation', () =>
    expect(warningsOf(ORGANISATION)).to.eql([]));

  it('names the way, at the name that opens it, and only for the role that lists it', () => {
    const warnings = warningsOf(policy('assigns: [member, owner]'));
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include({
      severity: 'warning',
      code: 'way-up',
      message:
        'The role "admin" can assign "owner", which includes "admin". That is a way up, since "admin" cannot assign that itself. Remove "owner" here or, if it is meant, list that too.',
      line: 6,
      column: 23,
    });
  });

  it('goes if either piece of its advice is followed', () => {
    for (const list of ['[member]', '[member, owner, admin]']) {
      expect(warningsOf(policy(`assigns: ${list}`))).to.eql([]);
    }
  });

  it('tells what is included from what is assigned, and shortens a long list', () => {
    const others = [...'cdefgh'].map((name) => `name: ${name}`);
    expect(
      messagesOf('name: a, assigns: b', "name: b, include: [c, d], assigns: '*'", ...others)[0],
    ).to.include(
      'which includes "c" and "d", and assigns "a", "c", "d", "e", "f" and 2 more. That is a way up, since "a" cannot assign those',
    );
  });

  it('is given exactly where a naive reference finds one, on random policies', () => {
    const outcomes = { warned: 0, quiet: 0 };
    check(
      fc.property(assigningPolicy, (random) => {
        const naive = naiveAssigns(random);
        const told = warningsOf(JSON.stringify(random))
          .filter(({ code }) => code === 'way-up')
          .map(({ message }) => {
            const [role, given, ...beyond] = message
              .split('. That is')[0]
              .split('"')
              .filter((_, at) => at % 2);
            expect(beyond).to.not.be.empty;
            expect(naive.beyond(role, given)).to.include.members(beyond);
            return `${role} > ${given}`;
          });
        expect(told.length > 0).to.equal(naive.roles.some(naive.hasWayUp));
        expect(told).to.have.members(
          random.roles.flatMap(({ name, assigns = [] }) =>
            assigns
              .filter((given) => given !== '*' && naive.beyond(name, given).length > 0)
              .map((given) => `${name} > ${given}`),
          ),
        );
        outcomes[told.length > 0 ? 'warned' : 'quiet']++;
      }),
      200,
    );
    expect(Math.min(outcomes.warned, outcomes.quiet)).to.be.above(30);
  });

  it('is given up to 1,000 times', () => {
    const roles = Array.from({ length: 1100 }, (_, n) => `name: r${n}, assigns: top`);
    expect(messagesOf("name: top, assigns: '*'", ...roles)).to.have.length(1000);
  });
});

describe('diff, on who may assign', () => {
  /** Each entry as its role and status, then what it gains and loses of `assigns`. */
  const changes = (before, after) =>
    diff(...[before, after].map((roles) => compilePolicy(withRoles(...roles)))).map(
      ({ role, status, gainedAssigns, lostAssigns }) => [role, status, gainedAssigns, lostAssigns],
    );

  it('shows a list that comes or goes, also for the roles that include its role', () => {
    const [none, empty, some] = ['', 'assigns: []', 'assigns: a'].map((key) => [
      `name: a, ${key}`,
      'name: b, include: a',
    ]);
    expect(changes(none, empty)).to.eql([]);
    expect(changes(none, some)).to.eql(
      [...'ab'].map((role) => [role, 'changed', ['a'], undefined]),
    );
    expect(changes(some, none)).to.eql(
      [...'ab'].map((role) => [role, 'changed', undefined, ['a']]),
    );
  });

  it("shows that '*' covers a new role, and that a full list does not", () => {
    const roles = ["name: a, assigns: '*'", 'name: b, assigns: [a, b]'];
    expect(changes(roles, [...roles, 'name: c'])).to.eql([
      ['a', 'changed', ['c'], undefined],
      ['c', 'added', undefined, undefined],
    ]);
  });

  it('takes a renamed role for the same one', () => {
    expect(
      changes(
        ['name: b, assigns: a', 'name: a'],
        ['name: b, assigns: z', 'name: z, renamed_from: a'],
      ),
    ).to.eql([['z', 'renamed', undefined, undefined]]);
  });

  it('shows the gain when a role that could be assigned is merged into one that could not', () => {
    const before = (list) => [`name: admin, assigns: [${list}]`, 'name: guest', 'name: owner'];
    const after = ['name: admin, assigns: owner', 'name: owner, renamed_from: guest'];
    const merged = ['owner', 'renamed', undefined, undefined];
    expect(changes(before('guest'), after)).to.eql([
      ['admin', 'changed', ['owner'], undefined],
      merged,
    ]);
    expect(changes(before('guest, owner'), after)).to.eql([merged]);
  });

  it('accounts for what every role gains and loses, between random policies', () => {
    const pairs = assigningPolicy.chain((before) =>
      fc.tuple(fc.constant(before), fc.oneof(withRandomAssigns(before), assigningPolicy)),
    );
    check(
      fc.property(pairs, ([before, after]) => {
        const [old, now] = [naiveAssigns(before), naiveAssigns(after)];
        const entries = diff(definePolicy(before), definePolicy(after));
        const today = (name) => now.directRoles([name])[0];
        for (const name of old.roles) {
          const [had, has] = [old.assignable([name]), now.assignable([name])];
          const isKept = (role) =>
            had.some((each) => today(each) === role) &&
            old.roles.every((each) => today(each) !== role || had.includes(each));
          const { gainedAssigns = [], lostAssigns = [] } =
            entries.find(({ role, from }) => (from ?? role) === name) ?? {};
          expect(gainedAssigns).to.eql(has.filter((role) => !isKept(role)));
          expect(lostAssigns).to.eql(had.filter((role) => !has.includes(today(role))));
        }
      }),
      150,
    );
  });
});
