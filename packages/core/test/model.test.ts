import { RespoClient, RespoModel } from '@respo/core';
import { compilePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { notNames, refusal, siteModel } from './site-model';

describe('RespoModel', () => {
  let model;
  beforeEach(() => (model = siteModel()));

  it('lists its roles and permissions sorted, with each <collection>.all', () => {
    expect(model.roles.join()).to.equal('admin,auditor,banned,default,guest,pro_user,superadmin');
    expect(model.permissions).to.eql([
      ...['2fa.all', '2fa.read', 'post.all', 'post.create'],
      ...['user.all', 'user.read_all', 'user.read_basic', 'user.update'],
    ]);
  });

  it('maps a constant to each name', () => {
    expect(model.ROLES.PRO_USER).to.equal('pro_user');
    expect(model.PERMS.USER__READ_ALL).to.equal('user.read_all');
    expect(model.PERMS['2FA__READ']).to.equal('2fa.read');
    expect(Object.values(model.ROLES)).to.eql(model.roles);
    expect(Object.values(model.PERMS)).to.eql(model.permissions);
    expect(model.ROLES).to.equal(model.ROLES);
  });

  it('knows each of its names, the first time and the second', () => {
    for (const name of [...model.roles, ...model.permissions, ...model.permissions]) {
      expect(model.isRole(name), name).to.equal(!name.includes('.'));
      expect(model.isPermission(name), name).to.equal(name.includes('.'));
    }
  });

  it('knows no other name, no former name, and nothing that is not a string', () => {
    const strangers = [
      '',
      'staff',
      'Admin',
      'user.*',
      'user.read',
      'zz.z',
      '__proto__',
      'toString',
    ];
    model.isPermission('user.update');
    for (const name of [...strangers, ...notNames('admin'), ...notNames('user.update')]) {
      expect(model.isRole(name)).to.equal(false);
      expect(model.isPermission(name)).to.equal(false);
    }
  });

  it('gives the permissions of a role, through includes and principles, sorted', () => {
    expect(model.permissionsOf('guest')).to.eql([]);
    expect(model.permissionsOf('auditor')).to.eql(['user.read_all', 'user.read_basic']);
    expect(model.permissionsOf('pro_user')).to.eql(['post.create', 'user.read_basic']);
  });

  it('gives the roles that grant a permission, sorted', () => {
    expect(model.rolesWith('user.read_all')).to.eql(['admin', 'auditor', 'superadmin']);
    expect(model.rolesWith('post.all')).to.eql([]);
  });

  it('describes what the policy describes', () => {
    expect(model.describe('admin')).to.equal('Runs the site');
    expect(model.describe('user.update')).to.equal('Change any profile');
    expect(model.describe('guest')).to.equal(undefined);
    expect(model.describe('user.all')).to.equal(undefined);
  });

  it('throws for a name that it lacks, and suggests the nearest', () => {
    for (const ask of [model.permissionsOf, model.describe]) {
      expect(refusal('UNKNOWN_ROLE', () => ask.call(model, 'admni'))).to.equal(
        'Unknown role "admni". Did you mean "admin"?',
      );
      for (const name of notNames('admin')) refusal('UNKNOWN_ROLE', () => ask.call(model, name));
    }
    for (const ask of [model.rolesWith, model.describe]) {
      expect(refusal('UNKNOWN_PERMISSION', () => ask.call(model, 'user.updat'))).to.equal(
        'Unknown permission "user.updat". Did you mean "user.update"?',
      );
    }
  });

  it('suggests the present name for a former one, and nothing when no name is near', () => {
    const message = (name) => refusal('UNKNOWN_ROLE', () => model.permissionsOf(name));
    expect(message('staff')).to.equal('Unknown role "staff". Did you mean "admin"?');
    expect(message('zzzzzzzz')).to.equal('Unknown role "zzzzzzzz".');
    expect(message(undefined)).to.equal('Unknown role undefined.');
    expect(message(null)).to.equal('Unknown role null.');
    expect(message(7)).to.equal('Unknown role a value of type number.');
    expect(message('z\n'.repeat(5000))).to.equal(`Unknown role "${'z\\n'.repeat(100)}".`);
  });

  it('cannot be changed, not even through what it returns or was made from', () => {
    const before = JSON.stringify(model);
    const data = JSON.parse(before);
    const opened = RespoModel.fromJSON(data);
    for (const part of [opened, opened.roles, opened.permissions, opened.ROLES, opened.PERMS]) {
      expect(part).to.be.frozen;
    }
    const empty = (value) => Array.isArray(value) && value.splice(0).forEach(empty);
    [data, opened.toJSON()].flatMap(Object.values).forEach(empty);
    [opened.permissionsOf('admin'), opened.rolesWith('user.update')].forEach(empty);
    expect(JSON.stringify(opened)).to.equal(before);
    expect(opened.permissionsOf('admin')).to.eql(model.permissionsOf('admin'));
    expect(opened.rolesWith('user.update')).to.eql(['admin', 'superadmin']);
  });

  it('may be empty', () => {
    const none = compilePolicy('permissions: []\nroles: [{ name: guest }]');
    expect(none.isPermission('a.b')).to.equal(false);
    expect(new RespoClient('guest').hasRole('guest', none)).to.equal(true);
    expect(new RespoClient('admin').hasRole('guest', none)).to.equal(false);
  });

  it('treats names that mean something to JavaScript like any other', () => {
    const names = ['0', '007', '__proto__', 'constructor', 'length', 'to_string'];
    const odd = compilePolicy(
      JSON.stringify({
        permissions: names.map((name) => `${name}.${name}`),
        roles: names.map((name) => ({ name, description: name, permissions: [`${name}.${name}`] })),
      }),
    );
    for (const name of names) {
      expect(odd.ROLES[name.toUpperCase()]).to.equal(name);
      expect(odd.describe(name)).to.equal(name);
      expect(odd.rolesWith(`${name}.${name}`)).to.eql([name]);
      const client = RespoClient.of([name], odd);
      expect(names.filter((other) => client.hasRole(other, odd))).to.eql([name]);
      expect(names.filter((other) => client.hasPermission(`${other}.${other}`, odd))).to.eql([
        name,
      ]);

      expect(client.unknownRoles(model)).to.eql([name]);
      expect(client.permissions(model)).to.eql([]);
      refusal('UNKNOWN_ROLE', () => client.hasRole(name, model));
      refusal('UNKNOWN_PERMISSION', () => client.hasPermission(name, model));
    }
  });
});
