import { expect } from 'chai';
import fc from 'fast-check';
import { RespoClient } from '@respo/core';
import { compilePolicy, definePolicy } from '@respo/core/compiler';
import { classicPolicy } from '../../../../test/support/random-policy';
import { expectProblems, problemsOf, thrownBy } from './example';

const withPermissions = (permissions, granted = [], more = {}) =>
  definePolicy({ permissions, roles: [{ name: 'r', permissions: granted }], ...more });
const declaring = (kind, name) =>
  JSON.stringify({ permissions: [], roles: [], [`${kind}s`]: [{ name }] });

describe("an application's own names", () => {
  const model = compilePolicy(`
permissions:
  - manage_users
  - { name: 'apiKeys:read', description: See keys }
  - org:workflow:read
  - user.set-role
  - files/read
  - user.read
roles:
  - { name: ADMIN, permissions: ['*'], renamed_from: [admin, 'Site Admin'] }
  - { name: team-owner, permissions: [org:*] }
  - { name: fixed:org.users:writer, description: Writes users, include: team-owner }
  - { name: Grafana Admin, permissions: apiKeys:read }
`);

  it('have constants', () => {
    expect(model.ROLES).to.eql({
      ADMIN: 'ADMIN',
      GRAFANA_ADMIN: 'Grafana Admin',
      FIXED__ORG__USERS__WRITER: 'fixed:org.users:writer',
      TEAM_OWNER: 'team-owner',
    });
    expect(model.PERMS).to.have.keys(
      ...['APIKEYS__READ', 'FILES__READ', 'MANAGE_USERS', 'ORG__WORKFLOW__READ'],
      ...['USER__ALL', 'USER__READ', 'USER__SET_ROLE'],
    );
  });

  it('count in a cell as they are written, and only so', () => {
    const grants = (cell) => new RespoClient(cell).hasPermission('apiKeys:read', model);
    for (const cell of ['ADMIN', 'admin', ' Site Admin ,x', 'Grafana Admin'])
      expect(grants(cell), cell).to.equal(true);
    for (const cell of [
      'Admin',
      'Grafana  Admin',
      'Grafana,Admin',
      'Grafana_Admin',
      'grafana admin',
    ])
      expect(grants(cell), cell).to.equal(false);
  });

  it('are described, whether or not they have a dot', () => {
    expect(model.describe('apiKeys:read')).to.equal('See keys');
    expect(model.describe('fixed:org.users:writer')).to.equal('Writes users');
    expect(model.describe('manage_users')).to.equal(undefined);
    for (const [name, code, message] of [
      ['apikeys:read', 'PERMISSION', 'Did you mean "apiKeys:read"?'],
      ['fixed:org.user:writer', 'ROLE', 'Did you mean "fixed:org.users:writer"?'],
      [['ADMIN'], 'ROLE', 'Expected one role; found a list.'],
    ]) {
      const error = thrownBy(() => model.describe(name));
      expect(error.code).to.equal(`ERR_RESPO_UNKNOWN_${code}`);
      expect(error.message).to.include(message);
    }
  });

  it('may be what YAML or JavaScript would take for something else', () => {
    for (const name of '__proto__ constructor 007 1e3 no null NULL True 1.10 12:30 0o7'.split(
      ' ',
    )) {
      const asRole = compilePolicy(
        `permissions: [p]\nroles: [{name: ${name}, description: d, permissions: p}, {name: r, include: [${name}]}]`,
      );
      expect([asRole.rolesWith('p'), asRole.describe(name)]).to.eql([[name, 'r'].sort(), 'd']);
      expect(Object.values(asRole.ROLES)).to.include(name);
      const asPermission = compilePolicy(
        `permissions: [${name}]\nroles: [{name: r, permissions: [${name}]}, {name: s}]`,
      );
      expect(asPermission.rolesWith(name)).to.eql(['r']);
      expect(Object.values(asPermission.PERMS)).to.include(name);
      expect(new RespoClient(name).hasPermission(name, asPermission)).to.equal(false);
    }
  });

  it('are refused where a bare null could be one of them', () => {
    expectProblems(
      'permissions: [null]\nroles: [{name: NULL}, {name: a, include: NULL}]\ntests: [{roles: null, can: null, cannot: [null]}]',
      '2:42 wrong-type … no role, or the role named "NULL"',
      '3:28 wrong-type … no permission, or the permission named "null"',
    );
  });

  it('are never both a role and a permission, though a former name may be one', () => {
    expectProblems('permissions: [all]\nroles: [name: all]', '2:15 duplicate … declared at line 1');
    expectProblems('permissions: [a.b]\nroles: [name: a.all]', '2:15 duplicate … comes with "a.b"');
    const renamed = compilePolicy('permissions: [all]\nroles: [{name: r, renamed_from: all}]');
    expect(new RespoClient('all').permissions(renamed)).to.eql([]);
    expectProblems(
      'permissions: [p]\nroles: [{name: r, include: p, permissions: r}]',
      '2:28 undeclared … It is a permission',
      '2:44 undeclared … It is a role',
    );
  });

  it('share no constant within their kind', () => {
    for (const [a, b] of [
      ['admin', 'ADMIN'],
      ['a-b', 'a_b'],
      ['a:b', 'a/b'],
      ['a:b', 'a--b'],
    ]) {
      expectProblems(`permissions: [${a}, ${b}]\nroles: []`, '1: … constant-clash');
      expectProblems(`permissions: []\nroles: [name: ${a}, name: ${b}]`, '2: … constant-clash');
    }
    expect(compilePolicy('permissions: [ADMIN]\nroles: [name: admin]').roles).to.eql(['admin']);
  });

  it('bring a .all only if they are two lower-case parts and a dot', () => {
    const others = ['a', 'b:c', 'd.e.f', 'G.h', 'i.J', 'k.l-m', 'n/o'];
    expect(withPermissions([...others, 'x.y']).permissions).to.have.members([
      ...others,
      'x.y',
      'x.all',
    ]);
  });

  it('warn of a former name with a space, unless it is in quotes', () => {
    const warnings = [];
    compilePolicy(`permissions: []\nroles: [{name: r, renamed_from: [a b, 'c d']}]`, {
      onWarning: ({ code, column }) => warnings.push([code, column]),
    });
    expect(warnings).to.eql([['missing-comma', 34]]);
  });
});

describe('wildcards', () => {
  const names = [
    'org',
    'org-x:a',
    'org.X',
    'org/y',
    'org:a',
    'org:a:b',
    'org:a:c.d',
    'org:b',
    'orgs:a',
  ];

  it('cover all that start with their text, to any depth', () => {
    for (const [wildcard, covered] of Object.entries({
      '*': names,
      'org:*': ['org:a', 'org:a:b', 'org:a:c.d', 'org:b'],
      'org:a:*': ['org:a:b', 'org:a:c.d'],
      'org.*': ['org.X'],
      'org/*': ['org/y'],
    })) {
      expect(withPermissions(names, [wildcard]).permissionsOf('r'), wildcard).to.eql(covered);
    }
    expect(withPermissions([], ['*']).permissionsOf('r')).to.eql([]);
  });

  it('count in full beside a narrower one that starts at the same name', () => {
    const all = ['a:a:1', 'a:a:2', 'a:b', 'z'];
    const principles = [{ when: 'a:b', then: 'z' }];
    for (const granted of [
      ['a:a:*', 'a:*'],
      ['a:*', 'a:a:*'],
    ])
      expect(withPermissions(all, granted, { principles }).permissionsOf('r')).to.eql(all);
  });

  it('are refused if they cover nothing, and no wider one is offered', () => {
    for (const wildcard of ['org:b:*', 'ORG:x:*', 'org:a*', 'org:*:b', '*:a', '**']) {
      const { message } = thrownBy(() => withPermissions(names, [wildcard]));
      expect(message)
        .to.include(wildcard)
        .and.not.match(/Did you mean "(org:)?\*"|spelling/);
    }
  });
});

describe('the format of a model', () => {
  it('is 1 for a policy that uses nothing new', () => {
    const isFirst = (policy) => definePolicy(policy).toJSON().format === 1;
    fc.assert(fc.property(classicPolicy, isFirst), { seed: 4, numRuns: 50 });
  });

  it('is 2 for any other', () => {
    for (const model of [
      withPermissions(['a']),
      withPermissions(['a.B']),
      withPermissions(['a.b'], ['*']),
      definePolicy({ permissions: [], roles: [{ name: 'a-b' }] }),
      definePolicy({ permissions: [], roles: [{ name: 'a', renamed_from: 'A' }] }),
    ]) {
      expect(model.toJSON().format).to.equal(2);
    }
  });
});

describe('a name outside the grammar', () => {
  for (const [kind, name, fault, spelling] of [
    ['role', 'ops@eu', 'cannot hold "@"', 'ops_eu'],
    ['role', 'Sales & Marketing', 'cannot hold "&"', 'Sales Marketing'],
    ['role', 'gérant', 'cannot hold "é" (U+00E9)', 'gerant'],
    ['role', 'ge\u0301rant', 'cannot hold U+0301', 'gerant'],
    ['role', 'ad\u200bmin', 'invisible character (U+200B)', 'admin'],
    ['role', 'ad\u3164min', 'cannot hold U+3164', 'admin'],
    ['role', 'a\tb', 'cannot hold U+0009', 'a b'],
    ['role', 'team\u2013owner', '(U+2013)', 'team-owner'],
    ['role', 'a  b', 'a space (U+0020) right after a space', 'a b'],
    ['role', 'admin ', 'cannot end with a space', 'admin'],
    ['role', '-admin', 'cannot start with "-"', 'admin'],
    ['role', 'a'.repeat(129), '129 characters', 'a'.repeat(128)],
    ['permission', 'manage users', 'cannot hold a space', 'manage_users'],
    ['permission', 'Post::read', '":" right after ":"', 'Post:read'],
    ['permission', '/api/users', 'cannot start with "/"', 'api/users'],
    ['permission', 'user.read\n', 'cannot hold U+000A', 'user.read'],
  ]) {
    it(`gets its fault and a spelling: ${JSON.stringify(name.slice(0, 20))}`, () =>
      expectProblems(
        declaring(kind, name),
        `1: … bad-name … ${fault} … spelling is "${spelling}".`,
      ));
  }

  it('gets the rule if nothing of it can stay', () =>
    expectProblems(declaring('role', '管理员'), '1: … (U+7BA1) … Use parts of A-Z'));

  it('is never offered a spelling that is refused in turn', () => {
    const unit = fc.oneof(
      fc.constantFrom(...'aZ0_-.:/ ,é'),
      fc.string({ unit: 'grapheme', maxLength: 1 }),
    );
    let offered = 0;
    const holds = (kind, name) => {
      try {
        compilePolicy(declaring(kind, name));
      } catch {
        const spelling = /spelling is "([^"]*)"\.$/.exec(problemsOf(declaring(kind, name))[0])?.[1];
        if (spelling === undefined) return;
        offered++;
        expect(compilePolicy(declaring(kind, spelling))[`${kind}s`]).to.include(spelling);
      }
    };
    fc.assert(fc.property(fc.constantFrom('role', 'permission'), fc.string({ unit }), holds), {
      seed: 5,
      numRuns: 1000,
    });
    expect(offered).to.be.above(300);
  });
});
