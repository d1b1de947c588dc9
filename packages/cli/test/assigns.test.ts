import { expect } from 'chai';
import fc from 'fast-check';
import { compilePolicy, definePolicy, diff } from '@respo/core/compiler';
import { LIMITS } from '@respo/core/internal';
import { parse } from 'yaml';
import { ORGANISATION } from '../../core/test/compiler/example';
import { assigningPolicy, naiveAssigns } from '../../core/test/compiler/random-assigns';
import { inProject } from './project';

// By their paths, since the package exports only the command: a process for each policy would be slow.
const { resolvedPolicy } = require('../dist/cjs/generate/resolved-policy.js');
const { hierarchyOf } = require('../dist/cjs/graph/hierarchy.js');

/** The resolved policy, if a policy could have only so many bytes. */
function resolvedWithin(room, model) {
  const { bytes } = LIMITS;
  LIMITS.bytes = room;
  try {
    return resolvedPolicy(model.toJSON());
  } finally {
    LIMITS.bytes = bytes;
  }
}

const listsIn = (text) =>
  Object.fromEntries(
    parse(text, { version: '1.1' }).roles.map((role) => [role.name, role.assigns]),
  );

describe('the resolved policy, with assigns', () => {
  it('means the same in each form, and warns only of a true way up', () => {
    const property = fc.property(assigningPolicy, (policy) => {
      const [model, naive] = [definePolicy(policy), naiveAssigns(policy)];
      const long = resolvedPolicy(model.toJSON());
      for (const text of [long, resolvedWithin(long.length - 1, model), resolvedWithin(1, model)]) {
        const warned = [];
        const onWarning = ({ code, message }) =>
          code === 'implicit-all' || warned.push(/^The role "(.*?)"/.exec(message)?.[1]);
        const again = compilePolicy(text, { onWarning });
        expect(again.toJSON().assigns).to.eql(model.toJSON().assigns);
        expect(diff(model, again)).to.eql([]);
        expect(naive.roles.filter(naive.hasWayUp)).to.include.members(warned);
        expect(warned.length > 0).to.equal(naive.roles.some(naive.hasWayUp));
      }
      for (const [name, list] of Object.entries(listsIn(long))) {
        expect(list).to.eql(model.toJSON().assigns && naive.assignable([name]));
      }
    });
    fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it('keeps the key if every list is empty', () => {
    const model = compilePolicy('permissions: []\nroles: [{name: a, assigns: []}, {name: b}]');
    for (const room of [LIMITS.bytes, 1]) {
      expect(compilePolicy(resolvedWithin(room, model)).toJSON()).to.eql(model.toJSON());
    }
  });

  it("writes '*', which would cover a later role, only if the names do not fit", () => {
    const model = compilePolicy(ORGANISATION);
    const long = resolvedPolicy(model.toJSON());
    expect(listsIn(long)).to.deep.include({
      operator: model.roles,
      owner: ['admin', 'billing', 'member', 'owner'],
    });
    const owner = ['billing', 'owner'];
    expect(listsIn(resolvedWithin(long.length - 1, model))).to.deep.include({
      operator: model.roles,
      owner,
    });
    const starred = resolvedWithin(1, model);
    expect(listsIn(starred)).to.deep.include({ operator: ['*'], owner });
    expect(starred.split('\n')[0]).to.include("'*' may stand for a list of all of today's roles");
  });

  it("stays a valid policy with '*' on 10,000 roles [slow]", () => {
    const roles = Array.from({ length: 10_000 }, (_, n) => ({ name: `role_${n}`, assigns: '*' }));
    const model = definePolicy({ permissions: [], roles });
    expect(compilePolicy(resolvedPolicy(model.toJSON())).toJSON()).to.eql(model.toJSON());
  });
});

describe('the command, with assigns', () => {
  const respo = (project, args) => project.respo(args, { input: ORGANISATION });

  inProject('finds the generated files stale when only a list has changed', (project) => {
    project.write('respo.yml', ORGANISATION);
    project.respo('create');
    project.write('respo.yml', ORGANISATION.replace("assigns: '*'", 'assigns: [support]'));
    const { status, stdout } = project.respo('check --json');
    const { files, diagnostics } = JSON.parse(stdout);
    expect([status, ...files.map((file) => file.status)]).to.eql([1, 'stale', 'stale', 'stale']);
    expect(diagnostics.map(({ code }) => code)).to.eql(['way-up']);
  });

  inProject('prints who gains and loses a role to assign', (project) => {
    project.write('respo.yml', ORGANISATION.replace('[member, admin]', '[member, billing]'));
    expect(respo(project, 'diff - respo.yml')).to.include({
      status: 1,
      stdout:
        'admin: changed\n  + assigns billing\n  - assigns admin\nowner: changed\n  - assigns admin\n',
    });
  });

  inProject('draws a dotted arrow for what a role adds, and one for every role', (project) => {
    expect(respo(project, 'graph -').stdout.trimEnd().split('\n  ').slice(10)).to.eql([
      'role_support --> role_member',
      'role_admin -. assigns .-> role_admin',
      'role_admin -. assigns .-> role_member',
      'role_owner -. assigns .-> role_billing',
      'role_owner -. assigns .-> role_owner',
      'every_role(["every role"])',
      'role_operator -. assigns .-> every_role',
    ]);
    const { stdout } = respo(project, 'graph - --format dot');
    expect(stdout.match(/".*(?= \[label="assigns", style=dotted)/g)).to.eql([
      '"admin" -> "admin"',
      '"admin" -> "member"',
      '"owner" -> "billing"',
      '"owner" -> "owner"',
      '"operator" -> "*"',
    ]);
    expect(stdout).to.include('"*" [label="every role"');
  });

  it('draws the lines from which, with the includes, all else follows, and no other', () => {
    const property = fc.property(assigningPolicy, (policy) => {
      const naive = naiveAssigns(policy);
      const { assigns, assignsAll } = hierarchyOf(definePolicy(policy).toJSON());
      const drawn = (roles) =>
        naive.roles.filter((given) =>
          roles.some(
            (role) =>
              assignsAll.includes(role) || assigns.some(([a, b]) => a === role && b === given),
          ),
        );
      for (const role of naive.roles) {
        const held = naive.rolesOf([role]);
        const inherited = drawn(held.filter((other) => other !== role));
        expect(drawn(held)).to.eql(naive.assignable([role]));
        if (assignsAll.includes(role)) expect(inherited).to.not.eql(naive.roles);
        else expect(drawn([role]).filter((given) => inherited.includes(given))).to.eql([]);
      }
    });
    fc.assert(property, { seed: 3, numRuns: 100 });
  });

  inProject('adds rows to the CSV, and changes none that it had', (project) => {
    const input = ORGANISATION.replace(/assigns: ('\*'|\[.*?\])|tests:[^]*/g, '');
    const before = project.respo('graph - --format csv', { input }).stdout;
    const rows = Object.entries({
      admin: 'direct,,,direct,indirect,',
      billing: ',,,direct,direct,',
      member: 'direct,,,direct,indirect,',
      operator: ',,,direct,,',
      owner: ',,,direct,direct,',
      support: ',,,direct,,',
    }).map(([role, cells]) => `"assigns ${role}","Give and take away this role",${cells}\r\n`);
    expect(respo(project, 'graph - --format csv').stdout).to.equal(before + rows.join(''));
  });
});
