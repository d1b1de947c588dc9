// Each piece of advice is followed to the letter, and the fault must then be gone.
import { expect } from 'chai';
import { compilePolicy } from '@respo/core/compiler';
import { edited, EXAMPLE } from './example';

/** The errors and warnings of a policy. */
function diagnosticsOf(source) {
  const warnings = [];
  try {
    compilePolicy(source, { onWarning: (warning) => warnings.push(warning) });
    return warnings;
  } catch (error) {
    if (!error.diagnostics) throw error;
    return error.diagnostics;
  }
}

const MEANT = /Did you mean "(.*?)"\?/;
const SPELLING = /spelling is "(.*?)"\./;

/** A piece of the example, a mistake in its place, the advice, and what following it makes of the mistake. */
const ADVICE = [
  ['[post.create]', '[post.craete]', MEANT, '[$1]'],
  ['[default]', '[DEFAULT]', MEANT, '[$1]'],
  ['user.*', 'usr.*', MEANT, '$1'],
  ['user.*', 'user:*', MEANT, '$1'],
  ['include:', 'includes:', MEANT, '$1:'],
  ['include:', 'extends:', MEANT, '$1:'],
  ['cannot:', 'cant:', MEANT, '$1:'],
  ['exclusive:', 'exclude:', MEANT, '$1:'],
  [
    'include: [pro_user]',
    'include: &base [pro_user]\n  - { name: r, include: *bsae }\n  - name: s',
    MEANT,
    'include: &base [pro_user]\n  - { name: r, include: *$1 }\n  - name: s',
  ],
  ['[admin, auditor]', '[staff, auditor]', /write "(.*?)"/, '[$1, auditor]'],
  ['[staff]', '[stäff]', SPELLING, '[$1]'],
  ['[staff]', `[${'s'.repeat(300)}]`, /Shorten it to 128/, `[${'s'.repeat(128)}]`],
  ['[staff]', '[管理员]', /Use parts of A-Z/, '[Manager]'],
  ['- post.read', '- post..read', SPELLING, '- $1'],
  ['- post.read', '- post.read\n  -', /remove the item/, '- post.read'],
  [
    'roles:\n',
    'roles:\n  - name: r\n    include: zzzzz\n',
    /Declare it under "roles"/,
    'roles:\n  - name: r\n    include: zzzzz\n  - name: zzzzz\n',
  ],
  ['user.*', 'user.*, zzzzzz:*', /or remove it/, 'user.*'],
  ['user.*', 'user.read_*', /ends in "(\.\*)"/, 'user$1'],
  ['user.*', '*', /in quotes: ('\*')/, '$1'],
  ['user.*', '*.read', /as in "(user\.\*)"/, '$1'],
  ['[post.create]', '[post.all]', /write "(.*?)"/, '[$1]'],
  ['basic, post', 'basic post', /Put a comma between/, 'basic, post'],
  ['[pro_user]', '[pro_user default]', /Put a comma between/, '[pro_user, default]'],
  ['[staff]', '[staff crew]', /put commas between them/, '[staff, crew]'],
  ['[staff]', '[old staff]', /put it in quotes/, '["old staff"]'],
  ['[staff]', 'staff, crew', /Put a list in brackets/, '[staff, crew]'],
  ['  - post.create', '    - post.create', /in the same column/, '  - post.create'],
  ['- name: auditor', '- auditor:', /write "(name: )" before it/, '- $1auditor'],
  ['- name: auditor', '  name: auditor', /put "(- )" before it/, '$1name: auditor'],
  ['[post.create]', '{post.create}', /with "(- )" before each item/, '\n      $1post.create'],
  ['include:', 'zzz:', /Its keys are .*"(include)"/, '$1:'],
  [
    'include: [default]',
    'include: []\n    include: [default]',
    /Join the two/,
    'include: [default]',
  ],
  ['- post.read', '- post.read\n  - post.read', /Remove or rename one/, '- post.read'],
  ['[default]', '[default, default]', /Remove one/, '[default]'],
  ['[staff]', '[staff, auditor]', /remove this one/, '[staff]'],
  ['- post.read', '- post.read\n  - post:read', /Rename one/, '- post.read\n  - post:view'],
  [
    'roles:\n',
    'roles:\n  - name: ADMIN\n',
    /under "(renamed_from)"/,
    'roles:\n  - { name: boss, $1: ADMIN }\n',
  ],
  [
    'roles:\n',
    'roles:\n  - name: post.read\n',
    /under "(renamed_from)"/,
    'roles:\n  - { name: reader, $1: post.read }\n',
  ],
  [
    'then: [user.read_basic]',
    'then: [user.read_basic]\n  - { when: user.read_all, then: post.read }',
    /Join their "then" lists/,
    'then: [user.read_basic, post.read]',
  ],
  ['[default]', '[default, admin]', /Remove one of these includes/, '[default]'],
  ['[pro_user]', '[pro_user, auditor]', /Remove an include/, '[pro_user]'],
  ['exclusive: [admin, auditor]', 'exclusive: [admin]', /as in "(.*)"/, '$1'],
  [
    'tests:\n',
    'tests:\n  - roles: admin\n',
    /Give it "(can)"/,
    'tests:\n  - { roles: admin, $1: post.read }\n',
  ],
  ['can: [user.read_basic]', 'can: [post.read]', /correct the test/, 'can: [user.read_basic]'],
  [
    'roles:\n',
    'roles:\n  - name: null\n  - { name: r, include: null }\n',
    /or (\["null"\])/,
    'roles:\n  - name: null\n  - { name: r, include: $1 }\n',
  ],
  ['include: [default]', '<<: &a {}\n    <<: &b {}', /write "(.*)"/, '<<: [&a {}, &b {}]'],
  ['[default]', '[!!int default]', /Remove the tag/, '[default]'],
  ['[default]', '[default', /Close the quote or the bracket/, '[default]'],
  ['Runs the site', 'Runs: the site', /Put quotes around/, '"Runs: the site"'],
  ['Runs the site', '@all', /Put the text in quotes/, '"@all"'],
  ['Runs the site', '"C:\\sites"', /use single quotes/, "'C:\\sites'"],
  ['  - post.create', ' - post.create', /Check the indentation/, '  - post.create'],
  ['  - post.read', '\t- post.read', /Indent with spaces/, '  - post.read'],
  ['  - post.read', '  \u2013 post.read', /"(- )" to start a list item/, '  $1post.read'],
  ['name: default', 'name:\u00a0default', /Type an ordinary space/, 'name: default'],
  ['[default]', '[\u201cdefault\u201d]', /Use straight quotes/, '["default"]'],
  ['[default]', '[def\u200bault]', /Delete it/, '[default]'],
  ['[default]', '[def\x07ault]', /Delete it/, '[default]'],
  ['[default]', '[\uff44efault]', /Type the ASCII one/, '[default]'],
  ['roles:\n', '// all\nroles:\n', /starts with "(#)"/, '$1 all\nroles:\n'],
  ['roles:\n', '# a\u2028b\nroles:\n', /or delete it/, '# ab\nroles:\n'],
  ['roles:\n', '---\nroles:\n', /Remove the "---"/, 'roles:\n'],
  ['permissions:\n', '```yaml\npermissions:\n', /Remove both fences/, 'permissions:\n'],
  ['  - post.read\n', '<<<<<<< HEAD\n  - post.read\n=======\n', /Resolve it/, '  - post.read\n'],
];

describe('the advice of a diagnostic', () => {
  for (const [piece, mistake, advice, cure] of ADVICE) {
    it(`mends ${JSON.stringify(mistake)}`, () => {
      const messages = diagnosticsOf(edited(piece, mistake)).map(({ message }) => message);
      const found = advice.exec(messages.join('\n'));
      expect(found, messages.join('\n')).to.not.equal(null);
      expect(
        diagnosticsOf(
          edited(
            piece,
            cure.replace('$1', () => found[1]),
          ),
        ),
      ).to.eql([]);
    });
  }

  it('mends a file that is not UTF-8', () => {
    const text = EXAMPLE.replace('Runs the site', 'ÀÁÂÃ');
    expect(diagnosticsOf(Buffer.from(text, 'latin1'))[0].message).to.include(
      'Save the file as UTF-8',
    );
    const utf32 = new Uint8Array(Uint32Array.from(text, (each) => each.codePointAt(0)).buffer);
    expect(diagnosticsOf(utf32)[0].message).to.include('Save it as UTF-8');
    expect(diagnosticsOf(Buffer.from(text))).to.eql([]);
  });
});

describe('a line that is meant to deny', () => {
  const policy = (line) => `permissions: [pay.submit, pay.approve]
roles:
  - { name: approver, permissions: [pay.approve] }
  - name: intern
    ${line}
`;
  const messageFor = (source) => {
    const diagnostics = diagnosticsOf(source);
    expect(diagnostics.map(({ severity }) => severity)).to.include('error');
    return diagnostics.map(({ message }) => message).join('\n');
  };
  const GRANTING = /Did you mean|nearest valid spelling|Remove the tag|in quotes/;

  const keys = `exclude excludes excluded except deny denies denied_permissions deniedPermissions permissions_denied
    no_permissions not_permissions nopermissions not_include uninclude cannot can_not disallow forbid without
    revoke remove_permissions removed_from blocked_permissions -permissions permissions! "!include"`;
  const names = `"!pay.approve" -pay.approve ^pay.approve ~pay.approve \u2212pay.approve "!pay.*" -pay.aprove
    no_pay.approve not:pay.approve deny:pay.approve pay.approve:deny pay.approve=false pay.notApprove
    pay.unapprove pay.disapprove !pay.approve`;
  const lines = [
    ...keys.split(/\s+/).map((key) => `${key}: [pay.approve]`),
    ...[...names.split(/\s+/), '! pay.approve', 'not pay.approve'].map(
      (name) => `permissions: [${name} ]`,
    ),
    ...['"!approver"', '-approver', 'not approver', 'non_approver'].map(
      (name) => `include: [${name}]`,
    ),
    'renamed_from: ["!staff"]',
  ];
  for (const line of lines) {
    it(`is told to go, and never how to grant: ${line}`, () => {
      const source = policy(line);
      expect(messageFor(source)).to.include('Delete the whole entry').and.not.match(GRANTING);
      expect(compilePolicy(source.replace(line, '')).permissionsOf('intern')).to.eql([]);
    });
  }

  it('gets no guess that would grant, also in words that we do not know', () => {
    for (const source of [
      ...['included_by', 'includedIn', 'hidden_permissions', 'renamed_to'].map((key) =>
        policy(`${key}: [approver]`),
      ),
      ...['revoke:pay.approve', 'pay.approve.off'].map((name) => policy(`permissions: [${name}]`)),
      `${policy('')}principles: [{ when: pay.submit, then: [], then_not: pay.approve }]`,
      policy('permissions: [pay.*]').replace('pay.submit', '"!pay.submit"'),
    ]) {
      expect(messageFor(source)).to.not.match(GRANTING);
    }
  });
});
