import { expect } from 'chai';
import { compilePolicy } from '@respo/core/compiler';
import { edited, EXAMPLE, expectProblems, problemsOf, thrownBy, times } from './example';

/** One mistake in the example, and the one problem that it must give. */
const MISTAKES = {
  'a misspelt permission': [
    '[post.create]',
    '[post.craete]',
    '21:19 undeclared: Unknown permission "post.craete". Did you mean "post.create"?',
  ],
  'a permission like no other': [
    '[post.create]',
    '[zzzzzzzz.q]',
    '21:19 undeclared … Declare it under "permissions".',
  ],
  'a misspelt collection': [
    'user.*',
    'usr.*',
    '28:19 undeclared: Unknown collection "usr.*". Did you mean "user.*"?',
  ],
  'a misspelt role': ['[default]', '[defualt]', '20:15 undeclared … Did you mean "default"?'],
  'a former name in use': [
    '[admin, auditor]',
    '[staff, auditor]',
    '32:17 undeclared … write "admin"',
  ],
  'a misspelt when': [
    'when: user.read_all',
    'when: user.read_al',
    '12:11 undeclared … "user.read_all"',
  ],
  'a misspelt then': ['then: [user.read_basic]', 'then: [user.read_basi]', '13:12 undeclared'],
  'a misspelt role in a test': ['roles: [auditor]', 'roles: [auditer]', '35:13 undeclared'],
  'a misspelt permission that a test needs': [
    '[user.read_all]',
    '[user.readall]',
    '24:19 undeclared',
  ],
  'a misspelt section': [
    'permissions:',
    'permisions:',
    '1:1 unknown-key … Did you mean "permissions"?',
  ],
  'a misspelt key': ['name: auditor', 'nme: auditor', '22:5 unknown-key … Did you mean "name"?'],
  'the key of another library': [
    'include:',
    'inherits:',
    '20:5 unknown-key … Did you mean "include"?',
  ],
  'a key like no other': [
    'include:',
    'zzz:',
    '20:5 unknown-key … Its keys are "name", "description"',
  ],
  'an x- key below the top': ['include:', 'x-zzzzzz:', '20:5 unknown-key'],
  'a key named __proto__': ['include:', '__proto__:', '20:5 unknown-key'],
  'a list as a key': ['include:', '? [a]\n    :', '20:7 wrong-type: Expected a key; found a list.'],
  'a name as a key': [
    '- name: auditor',
    '- auditor:',
    '22:5 unknown-key … write "name: " before it',
  ],
  'a bare name as a role': [
    'roles:\n',
    'roles:\n  - guest\n',
    '16:5 wrong-type: Expected a role, with "name"; found "guest".',
  ],
  'a role with no name': [
    'roles:\n',
    'roles:\n  - include: default\n',
    '16:5 missing-key: Expected the key "name"',
  ],
  'an empty item': [
    '  - post.read\n',
    '  -\n  - post.read\n',
    '6:4 bad-name: Expected the name of a permission; found nothing.',
  ],
  'a missing dash': [
    '- name: auditor',
    '  name: auditor',
    '22:5 duplicate … line 18, column 5 … put "- " before it',
  ],
  'a key given twice': [
    '    include: [default]',
    '    include: []\n    include: []',
    '21:5 duplicate … line 20, column 5',
  ],
  'an x- key given twice': ['roles:\n', 'x-a: []\nx-a: []\nroles:\n', '16:1 duplicate'],
  'a section given twice': [
    '  - post.read\n',
    'permissions:\n  - post.read\n',
    '6:1 duplicate … line 1, column 1',
  ],
  'a list as a name': [
    'when: user.read_all',
    'when: [user.read_all]',
    '12:11 wrong-type: Expected one permission; found a list.',
  ],
  'a list in a list': [
    '[post.create]',
    '[[post.create]]',
    '21:19 wrong-type: Expected a name; found a list.',
  ],
  'a mapping as a list': ['[post.create]', '{post.create}', '21:18 wrong-type … found a mapping.'],
  'a principle with no then': [
    'then: [user.read_basic]',
    'then:',
    '13:10 missing-key: Expected a value for "then"',
  ],
  'a bad declaration': [
    'name: default',
    'name: default!',
    '16:11 bad-name … spelling is "default"',
  ],
  'capitals in a use': ['[default]', '[Default]', '20:15 undeclared … Did you mean "default"?'],
  'a space in a permission': ['- post.read', '- post read', '6:5 bad-name … cannot hold a space'],
  'a name of 129 characters': [
    '[default]',
    `[${'a'.repeat(129)}]`,
    '20:15 bad-name … 129 characters',
  ],
  'a bad former name': ['[staff]', '[st@ff]', '29:20 bad-name'],
  'an item indented too far': [
    '  - post.create',
    '    - post.create',
    '6:5 bad-name … same column',
  ],
  'a missing comma': ['basic, post', 'basic post', '17:19 bad-name … Put a comma'],
  'missing brackets': [
    '[user.*, post.update]',
    'user.*, post.update',
    '28:18 bad-name … in brackets',
  ],
  'half a wildcard': ['user.*', 'user.read_*', '28:19 bad-name … A wildcard is "*", or ends in'],
  'a wildcard as a when': ['when: user.read_all', 'when: user.*', '12:11 bad-name … A wildcard'],
  'a wildcard for everything': ['user.*', '*', '28:19 syntax … put the star in quotes'],
  'a wildcard before the dot': ['user.*', '*.read', '28:19 syntax … one star, at its end'],
  'an attempt to deny': ['post.update]', '! post.update]', '28:29 syntax … "!" does not deny'],
  'a permission declared twice': [
    '- post.create',
    '- post.create\n  - post.read',
    '8:5 duplicate … line 6, column 5',
  ],
  'a role declared twice': [
    'roles:\n',
    'roles:\n  - name: auditor\n',
    '23:11 duplicate … line 16, column 11',
  ],
  'two principles for one permission': [
    'principles:\n',
    'principles:\n  - {when: user.read_all, then: []}\n',
    '13:11 duplicate … line 12, column 12',
  ],
  'a repeat in then': [
    'then: [',
    'then: [user.read_basic, ',
    '13:29 duplicate … line 13, column 12',
  ],
  'a repeat in a role': ['[user.*,', '[user.*, user.*,', '28:27 duplicate … line 28, column 19'],
  'a repeat in a constraint': ['[admin, auditor]', '[admin, admin]', '32:24 duplicate'],
  'a former name given twice': [
    '[staff]',
    '[staff, staff]',
    '29:27 duplicate … declared twice … line 29, column 20',
  ],
  'a former name that is a role': [
    '[staff]',
    '[auditor]',
    '29:20 duplicate … is also a role … line 22, column 11',
  ],
  'two names with one constant': [
    '- post.read',
    '- a_.b\n  - a._b\n  - post.read',
    '7:5 constant-clash … "a_.b" (line 6, column 5) … A___B',
  ],
  'a .all with the constant of a name': [
    '- post.read',
    '- a.b__all\n  - a__b.c\n  - post.read',
    '7:5 constant-clash: "a__b.all"',
  ],
  'a role that includes itself': ['[default]', '[pro_user]', '20:15 cycle … pro_user -> pro_user'],
  'a cycle': [
    'name: default',
    'name: default\n    include: admin',
    '21:15 cycle … default -> admin -> pro_user -> default',
  ],
  'a role that breaks a constraint': [
    '[pro_user]',
    '[pro_user, auditor]',
    '25:11 constraint … "admin" and "auditor" … line 32',
  ],
  'a constraint broken at the root of a hierarchy': [
    '[admin, auditor]',
    '[default, pro_user]',
    '18:11 constraint: The role "pro_user"',
  ],
  'a constraint of one role': ['[admin, auditor]', 'admin', '32:16 constraint … at least two'],
  'a constraint of none': ['[admin, auditor]', '[]', '32:5 constraint … at least two'],
  'a failing can': [
    'can: [user.read_basic]',
    'can: [user.*]',
    '36:11 test-failed … [auditor] do not grant "user.all"',
  ],
  'a failing cannot': [
    'cannot: [user.update]',
    'cannot: [user.read_basic]',
    '37:14 test-failed … auditor -> user.read_all -> user.read_basic',
  ],
  'a test of nothing': [
    'tests:\n',
    'tests:\n  - roles: admin\n',
    '35:5 missing-key: This test checks nothing.',
  ],
  'an open bracket': ['[default]', '[default', '20:14 syntax … never closed'],
  'an open quote': ['Runs the', '"Runs the', '26:18 syntax … never closed'],
  'a colon in text': ['Runs the', 'Runs: the', '26:18 syntax … Put quotes around'],
  'an item indented too little': [
    '  - post.create',
    ' - post.create',
    '7:2 syntax … Check the indentation',
  ],
  'a stray bracket': ['[default]', '[default]]', '20:23 syntax'],
  'a merge conflict': [
    '  - post.read\n',
    '<<<<<<< HEAD\n  - post.read\n=======\n',
    '6:1 syntax … merge conflict',
  ],
  'an unknown alias': [
    '[default]',
    '[&base default, *bsae]',
    '20:30 syntax … Did you mean "base"?',
  ],
  'an alias inside its own value': ['[default]', '&a [*a]', '20:18 syntax … inside the value'],
  'a merge of text': ['include: [default]', '<<: default', '20:5 wrong-type: The merge key'],
  'a merge of an unknown alias': ['include: [default]', '<<: *base', '20:9 syntax'],
  'two merge keys': ['include: [default]', '<<: {}\n    <<: {}', '21:5 duplicate … <<: [*a, *b]'],
};

describe('diagnostics', () => {
  for (const [mistake, [from, to, problem]] of Object.entries(MISTAKES)) {
    it(`gives one for ${mistake}`, () => expectProblems(edited(from, to), problem));
  }

  it('refuses an empty file', () => {
    for (const source of ['', new Uint8Array(), ' \n', '# nothing\n', '---\n', 'null']) {
      expectProblems(source, '1:1 empty');
    }
  });

  it('says no more than that a section is missing or is no list', () => {
    expectProblems(
      'roles: [{name: a, permissions: [a.b, a.c]}]',
      '1:1 missing-key … "permissions"',
    );
    expectProblems(
      'permissions: []\nroles:\ntests: [{roles: a, cannot: []}, 1]',
      '2:7 missing-key',
      '3:9 missing-key',
      '3:33 wrong-type',
    );
    expectProblems(
      'permissions: []\nroles: {a: {}}\nconstraints: [exclusive: [a, b]]',
      '2:8 wrong-type',
    );
    expectProblems('- a', '1:1 wrong-type: Expected a policy');
  });

  it('finds every problem in one run, in the order of the file', () => {
    const source = edited('[post.create]', '[post.craete, post.all]')
      .replace('- post.read', '- post.read\n  - post.read')
      .replace('description: Runs', 'descripton: Runs')
      .replace('[default]', '[default, admin]')
      .replace('[admin, auditor]', '[default, pro_user]')
      .replace('can: [user.read_basic]', 'can: [post.read]');
    expectProblems(
      source,
      '7:5 duplicate',
      '19:11 constraint',
      '22:19 undeclared',
      '22:32 implicit-all',
      '27:5 unknown-key',
      '28:15 cycle',
      '37:11 test-failed',
    );
  });

  it('tells of a missing name once, with its other places', () => {
    const roles = times(6, (n) => `\n- {name: r${n}, permissions: a.b}`);
    expectProblems(
      `permissions: []\nroles:${roles}`,
      '3:27 undeclared … It is also at line 4, column 27; line 5, column 27; line 6, column 27; and 2 more.',
    );
  });

  it('tells of the fault in an anchored value once', () => {
    expectProblems(
      'x-a: &a {zzz: 1}\npermissions: []\nroles: [{name: a, <<: *a}, {name: b, <<: *a}]',
      '1:10 unknown-key',
    );
  });

  it('tells of each separate cycle, but not of all that one include closes', () => {
    const roles = { a: 'b, c', b: 'd', c: 'd, a', d: 'a', x: 'y', y: 'x' };
    const lines = Object.entries(roles).map(
      ([name, include]) => `- {name: ${name}, include: [${include}]}`,
    );
    expectProblems(
      `permissions: []\nroles:\n${lines.join('\n')}`,
      '6:23 cycle … a -> b -> d -> a',
      '8:23 cycle … x -> y -> x',
    );
  });

  it('refuses to guess whether null is a role', () => {
    expectProblems(
      'permissions: []\nroles: [{name: null}, {name: a, include: null}]',
      '2:42 wrong-type … Write [] or ["null"]',
    );
  });

  it('puts the place and the source line in the message', () => {
    const error = thrownBy(() =>
      compilePolicy(edited('[default]', '[defualt]'), { fileName: 'a/b.yml' }),
    );
    expect(error.message.split('\n')).to.eql([
      'a/b.yml:20:15: error: Unknown role "defualt". Did you mean "default"?',
      '     20 |     include: [defualt]',
      '        |               ^~~~~~~',
    ]);
    expect(error.diagnostics).to.eql([
      {
        severity: 'error',
        code: 'undeclared',
        message: 'Unknown role "defualt". Did you mean "default"?',
        file: 'a/b.yml',
        line: 20,
        column: 15,
      },
    ]);
  });

  it('shows a window of a long line, and no character that a terminal would obey', () => {
    const padding = times(50, (n) => `a.p${n}, `);
    const source = `permissions: [${padding}\t"\\e[2J\u202e${'x'.repeat(500)}", ${padding.replaceAll('a.', 'b.')}]\nroles: []`;
    const { message } = thrownBy(() => compilePolicy(source, { fileName: '\x1b]0;x\n.yml' }));
    const [heading, line, mark] = message.split('\n');
    expect(heading).to.have.length.below(400);
    expect(line).to.match(/^ +1 \| ….{80}"\\e\[2J\\u202ex+…$/);
    expect(mark.indexOf('^')).to.equal(line.indexOf('"'));
    for (const character of '\x1b\u202e\t') expect(message).to.not.include(character);
  });

  it('stops at 1,000 errors, and keeps its message short', () => {
    const source = `${EXAMPLE}  - roles: []\n    can: [${times(1200, (n) => `missing.p${n},`)}]`;
    const problems = problemsOf(source);
    expect(problems).to.have.length(1001);
    expect(problems.at(-1)).to.include('over 1,000 errors');
    expect(thrownBy(() => compilePolicy(source)).message).to.match(/And 981 more, .*$/);
  });

  it('stops suggesting where that would take minutes', () => {
    const name = (letter, n) => `${letter.repeat(100)}.p${n}`;
    const problems = problemsOf(
      `permissions: [${times(2000, (n) => `a.p${n},`)}${name('a', 0)}]\nroles: [{name: r, permissions: [${times(120, (n) => `${name('a', n + 1)},`)}]}]`,
    );
    expect(problems[0]).to.include('Did you mean');
    expect(problems.at(-1)).to.include('Declare it');
  });
});
