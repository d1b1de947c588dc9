import { expect } from 'chai';
import { compilePolicy, diff } from '@respo/core/compiler';
import { EXAMPLE, HOSTILE, inProject, OWN_NAMES } from './project';

describe('respo explain', () => {
  inProject('prints the chain, for a cell as it is stored', (project) => {
    expect(project.respo(['explain', 'staff, default', 'post.create'])).to.eql({
      status: 0,
      stdout:
        'Granted: admin -> pro_user -> post.create\n  admin includes pro_user\n  pro_user grants post.create\n',
      stderr: '',
    });
    expect(JSON.parse(project.respo('explain auditor user.read_basic --json').stdout)).to.eql({
      granted: true,
      path: ['auditor', 'user.read_all', 'user.read_basic'],
    });
  });

  inProject('tells a role from a permission, whatever their names', (project) => {
    project.write('respo.yml', OWN_NAMES.replace('[org:*]', '[org:workflow:write]'));
    expect(project.respo('explain team.owner org:workflow:read').stdout).to.include(
      '\n  team.owner grants org:workflow:write\n  org:workflow:write implies org:workflow:read\n',
    );
    expect(project.respo('explain team.owner user.read').stdout).to.include(
      'team.owner includes view-only',
    );
    expect(project.respo(['explain', 'Site Admin', 'manage_users']).stdout).to.include(
      'ADMIN grants manage_users',
    );
  });

  inProject('denies with status 1, and names the roles that would grant it', (project) => {
    expect(project.respo('explain default post.create')).to.include({
      status: 1,
      stdout:
        'Denied: nothing in [default] grants post.create.\n2 roles would:\n  admin\n  pro_user\n',
    });
    const roles = Array.from({ length: 60 }, (_, n) => ({ name: `r${n}`, permissions: 'a.b' }));
    project.write('many.json', JSON.stringify({ permissions: ['a.b'], roles }));
    const args = ['explain', '', 'a.b', '--policy', 'many.json'];
    expect(project.respo(args).stdout).to.include('and 10 others');
    expect(JSON.parse(project.respo([...args, '--json']).stdout).rolesWith).to.have.length(60);
  });

  inProject('does not let a typo or a bad policy pass for a denial', (project) => {
    expect(project.respo('explain admin,admn post.read')).to.eql({
      status: 2,
      stdout: '',
      stderr: 'error: Unknown role "admn". Did you mean "admin"?\n',
    });
    const { status, stdout } = project.respo('explain admin post.raed --json');
    expect([status, JSON.parse(stdout).error.code]).to.eql([2, 'ERR_RESPO_UNKNOWN_PERMISSION']);
    project.edit('[default]', '[defualt]');
    expect(project.respo('explain admin post.read').status).to.equal(2);
  });
});

describe('respo diff', () => {
  inProject('prints who gains and loses what, with status 1', (project) => {
    const after = EXAMPLE.replace('include: [pro_user]', 'include: [default]')
      .replaceAll('pro_user', 'writer')
      .replace('[post.create]', '[post.update]\n    renamed_from: pro_user');
    project.write('respo.yml', after);
    expect(project.respo('diff - respo.yml', { input: EXAMPLE })).to.eql({
      status: 1,
      stdout:
        'admin: changed\n  - role pro_user\n  - post.create\nwriter: renamed from pro_user\n  + post.update\n  - post.create\n',
      stderr: '',
    });
    const { stdout } = project.respo('diff respo.yml - --json', { input: EXAMPLE });
    expect(JSON.parse(stdout)).to.eql(diff(compilePolicy(after), compilePolicy(EXAMPLE)));
  });

  inProject('has status 1 for a constraint that is deleted', (project) => {
    project.edit('- exclusive: [admin, auditor]', '');
    expect(project.respo('diff - respo.yml', { input: EXAMPLE })).to.include({
      status: 1,
      stdout:
        'admin: changed\n  - never held with auditor\nauditor: changed\n  - never held with admin\n',
    });
  });

  inProject('has status 0 for no difference, and 2 for a bad policy', (project) => {
    expect(project.respo('diff respo.yml respo.yml')).to.include({
      status: 0,
      stdout: 'No role gains or loses anything.\n',
    });
    const { status, stdout, stderr } = project.respo('diff - respo.yml --json', { input: '' });
    expect([status, JSON.parse(stdout).error.diagnostics[0].code]).to.eql([2, 'empty']);
    expect(stderr).to.include('<stdin>:1:1: error');
    expect(project.respo('diff - -').stderr).to.include('Only one');
  });
});

describe('respo graph', () => {
  inProject('prints DOT', (project) => {
    const { status, stdout } = project.respo('graph --format dot');
    expect(status).to.equal(0);
    expect(stdout.match(/"[\w ]+" -> "\w+"/g)).to.eql([
      '"admin" -> "pro_user"',
      '"pro_user" -> "default"',
      '"exclusive 0" -> "admin"',
      '"exclusive 0" -> "auditor"',
    ]);
  });

  inProject('gives each role a node of its own, whatever its name', (project) => {
    const names = ['a -- b', 'a:b', 'exclusive 0', 'end'];
    const roles = names.map((name, at) => ({ name, include: at === 1 ? names[0] : [] }));
    project.write(
      'respo.yml',
      JSON.stringify({ permissions: [], roles, constraints: [{ exclusive: names.slice(2) }] }),
    );
    expect(project.respo('graph').stdout.split('\n  ').slice(1, 6)).to.eql([
      'role_a____b["a #45;#45; b"]',
      'role_a__b["a#58;b"]',
      'role_end["end"]',
      'role_exclusive_0["exclusive 0"]',
      'role_a__b --> role_a____b',
    ]);
    expect(project.respo('graph --format dot').stdout.match(/"[^"]+" -> "[^"]+"/g)).to.eql([
      '"a:b" -> "a -- b"',
      '"#exclusive 0" -> "end"',
      '"#exclusive 0" -> "exclusive 0"',
    ]);
  });

  inProject('prints who can do what as CSV', (project) => {
    expect(project.respo('graph - --format csv', { input: OWN_NAMES }).stdout.split('\r\n')).to.eql(
      [
        'Permission,Description,ADMIN,"Billing Admin",team.owner,view-only',
        'apiKeys:read,,direct,direct,,',
        'manage_users,"Add and remove people",direct,,,',
        'org:workflow:read,,direct,,direct,',
        'org:workflow:write,,direct,,direct,',
        'user.all,,direct,,,',
        'user.read,,direct,,indirect,direct',
        'user.set-role,,direct,,,',
        '',
      ],
    );
  });

  inProject('keeps names and descriptions as text in a spreadsheet', (project) => {
    const texts = ['=1+1', '+1', '-1', '@SUM(A1)', '\uff1d1', 'a;=1', 'a,"b"\n=1', 'é'];
    const permissions = texts.map((description, at) => ({ name: `p${at}`, description }));
    const roles = ['007', '1e3', 'Mar-1', 'TRUE', 'marketing'].map((name) => ({ name }));
    const { stdout } = project.respo('graph - --format csv', {
      input: JSON.stringify({ permissions, roles }),
    });
    expect(stdout.replaceAll(',,,,,', '').split('\r\n')).to.eql([
      "\ufeffPermission,Description,'007,'1e3,'Mar-1,'TRUE,marketing",
      ...["p0,'=1+1", "p1,'+1", "p2,'-1", "p3,'@SUM(A1)", "p4,'\uff1d1"],
      ...[`p5,"a;'=1"`, 'p6,"a,""b"" =1"', 'p7,é', ''],
    ]);
  });

  inProject('prints a page that no code page can spoil', (project) => {
    project.write('é😀.yml', EXAMPLE.replace('Runs the site', 'é😀'));
    expect(project.respo('graph é😀.yml --format html').stdout).to.not.match(/[^\0-~]/);
  });

  inProject('keeps a description as text in Mermaid and DOT', (project) => {
    for (const text of [HOSTILE.slice(0, 60).trim(), HOSTILE.slice(60, 120).trim()]) {
      project.edit('Runs the site', JSON.stringify(text));
      const [, mermaid] = project
        .respo('graph')
        .stdout.match(/^ {2}role_admin\["admin<br>((?:[\w .,]|#\d+;)*)"\]$/m);
      expect(mermaid.replace(/#(\d+);/g, (_, code) => String.fromCharCode(code))).to.equal(text);
      const [, dot] = project
        .respo('graph --format dot')
        .stdout.match(/^ {2}"admin" \[label="admin\\n((?:[^"\\&]|\\["\\]|&amp;)*)"\];$/m);
      expect(dot.replace(/\\(.)/g, '$1').replaceAll('&amp;', '&')).to.equal(text);
    }
    project.edit('Runs the site', '$$x fa:fa-car');
    expect(project.respo('graph').stdout).to.include('<br>#36;#8203;#36;x fa#58;#8203;fa#45;car');
    project.edit('Runs the site', JSON.stringify(HOSTILE.slice(-20)));
    expect(project.respo('graph --format dot').stdout).to.match(/^[\n -~]*$/);
  });
});
