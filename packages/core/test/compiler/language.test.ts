import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { RespoClient } from '@respo/core';
import { compilePolicy, definePolicy } from '@respo/core/compiler';
import { parse } from 'yaml';
import { edited, EXAMPLE, thrownBy, times } from './example';

function warningsOf(source) {
  const warnings = [];
  compilePolicy(source, { fileName: 'p.yml', onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

describe('the policy language', () => {
  const model = compilePolicy(EXAMPLE);

  it('grants what a role lists, includes and implies', () => {
    expect(model.permissionsOf('auditor')).to.eql(['user.read_all', 'user.read_basic']);
    expect(model.permissionsOf('pro_user')).to.eql(['post.create', 'post.read', 'user.read_basic']);
    expect(model.rolesWith('post.read')).to.eql(['admin', 'default', 'pro_user']);
  });

  it('takes a wildcard for its own collection only, with its .all', () => {
    const letters = [...'abcdefghijklmnopqrstuvwxyz'].map((letter) => `user.${letter}`);
    const wide = definePolicy({
      permissions: ['use.r', 'user_x.a', 'user0.a', 'users.a', ...letters],
      principles: [{ when: 'use.r', then: ['user.*'] }],
      roles: [
        { name: 'a', permissions: ['user.*'] },
        { name: 'b', permissions: ['use.r'] },
      ],
    });
    expect(wide.permissionsOf('a')).to.eql([...letters, 'user.all'].sort());
    expect(wide.permissionsOf('b')).to.eql(['use.r', ...wide.permissionsOf('a')]);
  });

  it('carries descriptions, former names and constraints into the model', () => {
    expect(model.describe('admin')).to.equal('Runs the site');
    expect(model.describe('user.update')).to.equal('Change any profile');
    expect(model.describe('default')).to.equal(undefined);
    expect(model.isRole('staff')).to.equal(false);
    const client = new RespoClient('staff');
    expect(client.hasPermission('user.update', model)).to.equal(true);
    expect(thrownBy(() => client.addRole('auditor', model)).code).to.equal('ERR_RESPO_CONSTRAINT');
  });

  it('reads names as typed', () => {
    const names = ['007', '0x1f', '1e3', '__proto__', 'constructor', 'no', 'null', 'true'];
    const typed = compilePolicy(
      `permissions: [1.10, 1.1]\nroles:\n${names.map((name) => `- {name: ${name}, permissions: 1.10}\n`).join('')}- {name: z, include: [null]}`,
    );
    expect(typed.roles).to.eql([...names, 'z']);
    expect(typed.rolesWith('1.10')).to.eql(typed.roles);
    expect(typed.rolesWith('1.1')).to.eql([]);
  });

  it('takes names of 128 characters, and the longer .all of one', () => {
    const [role, collection] = ['r'.repeat(128), 'c'.repeat(126)];
    const long = compilePolicy(
      `permissions: ${collection}.a\nroles: [{name: ${role}, permissions: ${collection}.all}]`,
    );
    expect(long.permissionsOf(role)).to.eql([`${collection}.all`]);
  });

  it('takes a policy with no names', () => {
    expect(compilePolicy('permissions: []\nroles: []').roles).to.eql([]);
    expect(compilePolicy('permissions: ~\nroles: null').permissions).to.eql([]);
  });

  it('passes tests with wildcards, several roles and none', () => {
    const tests = `
  - { roles: admin, can: user.*, cannot: post.all }
  - { roles: [default, auditor], can: [post.read, user.read_all] }
  - { roles: [], cannot: [user.*, post.*] }`;
    expect(compilePolicy(EXAMPLE + tests).toJSON()).to.eql(model.toJSON());
  });

  it('follows a chain of 5,000 principles', () => {
    const chain = compilePolicy(
      `permissions: [${times(5001, (n) => `a.${n},`)}]\nroles: [{name: r, permissions: a.0}]\nprinciples:\n${times(5000, (n) => `- {when: a.${n}, then: a.${n + 1}}\n`)}`,
    );
    expect(chain.permissionsOf('r')).to.have.length(5001);
  });

  it('takes bytes from another realm, and refuses what is neither text nor bytes', () => {
    const bytes = runInNewContext('Uint8Array').from(Buffer.from(EXAMPLE));
    expect(compilePolicy(bytes).roles).to.eql(model.roles);
    for (const source of [undefined, parse(EXAMPLE), 7]) {
      expect(thrownBy(() => compilePolicy(source)).code).to.equal('ERR_RESPO_USAGE');
    }
  });
});

describe('warnings', () => {
  it('suggests the wildcard for a .all that implies nothing', () => {
    const source = edited('[post.create]', '[post.all]');
    expect(warningsOf(source)).to.eql([
      {
        severity: 'warning',
        code: 'implicit-all',
        message:
          '"post.all" is a permission of its own, and implies no other. To grant the whole collection, write "post.*".',
        file: 'p.yml',
        line: 21,
        column: 19,
      },
    ]);
    expect(compilePolicy(source).permissionsOf('pro_user')).to.not.include('post.create');
    expect(
      warningsOf(edited('then: [user.read_basic', 'then: [post.all, user.read_basic')),
    ).to.have.length(1);
  });

  it('is quiet for a .all that is declared, has a principle, or comes with a wildcard', () => {
    const source = edited('[post.create]', '[post.all]');
    expect(warningsOf(EXAMPLE)).to.eql([]);
    expect(warningsOf(source.replace('- post.read', '- post.all\n  - post.read'))).to.eql([]);
    expect(
      warningsOf(source.replace('principles:', 'principles:\n  - {when: post.all, then: post.*}')),
    ).to.eql([]);
  });

  it('notes a role that is included twice', () => {
    const [warning] = warningsOf(edited('[default]', '[default, default]'));
    expect(warning).to.include({ code: 'repeated', line: 20, column: 24 });
  });

  it('lists at most 1,000, and never fails a build', () => {
    expect(warningsOf(edited('[default]', `[${'default,'.repeat(1500)}]`))).to.have.length(1000);
  });
});

describe('definePolicy', () => {
  const messagesOf = (policy) =>
    thrownBy(() => definePolicy(policy)).diagnostics.map(({ message }) => message);

  it('gives the model of the same file', () => {
    const policy = { ...parse(EXAMPLE), 'x-notes': [1, () => 2] };
    expect(definePolicy(policy).toJSON()).to.eql(compilePolicy(EXAMPLE).toJSON());
  });

  it('takes an undefined optional key for none, and passes on warnings', () => {
    const warnings = [];
    const role = { name: 'null', include: undefined, permissions: 'a.all' } as const;
    definePolicy(
      { permissions: ['a.b'], roles: [role] },
      { onWarning: (each) => warnings.push(each) },
    );
    expect(warnings.map(({ code }) => code)).to.eql(['implicit-all']);
  });

  it('names the path of each problem', () => {
    expect(
      messagesOf({
        permissions: ['a.b', 'a.b', 1.1],
        roles: [{ name: 'r', include: new Set(['r']), permissions: ['a.c'] }],
      }),
    ).to.eql([
      'policy.permissions[2]: Expected a string, an array or a plain object; found a value of type Number.',
      'policy.roles[0].include: Expected a string, an array or a plain object; found a value of type Set.',
      'policy.permissions[1]: The permission "a.b" is declared twice: first at policy.permissions[0]. Remove or rename one.',
      'policy.roles[0].permissions[0]: Unknown permission "a.c". Did you mean "a.b"?',
    ]);
    expect(messagesOf(undefined)).to.eql([
      'policy: Expected a policy, with "permissions" and "roles"; found nothing.',
    ]);
  });

  it('refuses an object that holds itself, or is too large', () => {
    const policy = { permissions: [], roles: [] };
    policy.roles.push(policy);
    expect(messagesOf(policy)[0]).to.include('nested deeper');
    expect(messagesOf({ permissions: Array(33).fill('a'.repeat(2 ** 20)) })[0]).to.include(
      '32 MiB',
    );
  });
});
