import { RespoClient, RespoError } from '@respo/core';
import { expect } from 'chai';
import { inspect, isDeepStrictEqual } from 'node:util';
import { notNames, refusal, siteModel } from './site-model';

describe('RespoClient', () => {
  let model;
  beforeEach(() => (model = siteModel()));

  describe('the stored form', () => {
    for (const [stored, roles] of [
      [undefined, []],
      [null, []],
      ['', []],
      [[], []],
      [' , ,,', []],
      ['pro_user,admin', ['pro_user', 'admin']],
      ['  admin  ,,guest , admin,', ['admin', 'guest']],
      [
        [' admin', '', 'admin', 'x'],
        ['admin', 'x'],
      ],
      [
        'Admin,ad min,\tadmin,admin\n,\xa0admin',
        ['Admin', 'ad min', '\tadmin', 'admin\n', '\xa0admin'],
      ],
      ['"\\\0,\ud800,é', ['"\\\0', '\ud800', 'é']],
    ]) {
      it(`reads ${JSON.stringify(stored)}`, () => {
        const client = new RespoClient(stored);
        expect(client.roles).to.eql(roles);
        expect(client.toString()).to.equal(roles.join(','));
        expect(JSON.stringify({ client })).to.equal(JSON.stringify({ client: roles }));
      });
    }

    it('is a string or an array of strings without commas, and nothing else', () => {
      const values = [0, false, {}, new Set(['a']), Buffer.from('a')];
      for (const value of [...values, [null], [['admin']], new Array(1), ['a', 1]]) {
        refusal('INVALID_VALUE', () => new RespoClient(value));
      }
      expect(refusal('INVALID_VALUE', () => new RespoClient(['guest,admin']))).to.equal(
        'Expected a string, or an array of roles without commas; found "guest,admin".',
      );
    });
  });

  describe('checks', () => {
    it('grants what any held role grants, and no more', () => {
      const client = new RespoClient('pro_user,auditor');
      const granted = ['post.create', 'user.read_all', 'user.read_basic'];
      expect(model.permissions.filter((name) => client.hasPermission(name, model))).to.eql(granted);
      expect(new RespoClient('auditor,pro_user').permissions(model)).to.eql(granted);
      expect(client.hasPermission('user.update', model)).to.equal(false);
      expect(new RespoClient().hasPermission('user.read_basic', model)).to.equal(false);
    });

    it('finds a role through include, unless asked for a direct one', () => {
      const client = new RespoClient('guest,admin');
      const held = (options) => model.roles.filter((role) => client.hasRole(role, model, options));
      expect(held()).to.eql(['admin', 'default', 'guest', 'pro_user']);
      expect(held({ direct: false })).to.eql(held());
      expect(held({ direct: true })).to.eql(['admin', 'guest']);
    });

    it('counts a former name as the role, held directly', () => {
      const client = new RespoClient('staff');
      expect(client.hasRole('admin', model, { direct: true })).to.equal(true);
      expect(client.hasPermission('user.update', model)).to.equal(true);
      expect(client.unknownRoles(model)).to.eql([]);
      expect(client.roles).to.eql(['staff']);
    });

    it('grants nothing for a stored name that the model lacks, and keeps it', () => {
      const client = new RespoClient('Admin,guest,ad min,user.update');
      expect(client.permissions(model)).to.eql([]);
      expect(client.hasRole('admin', model)).to.equal(false);
      expect(client.unknownRoles(model)).to.eql(['Admin', 'ad min', 'user.update']);
      client.addRole('default', model);
      client.removeRole('guest', model);
      expect(client.toString()).to.equal('Admin,ad min,user.update,default');
    });

    it('still grants for a cell that breaks a constraint', () => {
      const client = new RespoClient('admin,auditor');
      expect(client.hasRole('auditor', model)).to.equal(true);
      expect(client.hasPermission('user.update', model)).to.equal(true);
    });

    it('throws for a name from the program that the model lacks, even if it is stored', () => {
      const client = new RespoClient('admin,ghost,staff');
      client.hasPermission('user.update', model);
      for (const name of ['ghost', 'staff', 'user.update', ...notNames('admin')]) {
        refusal('UNKNOWN_ROLE', () => client.hasRole(name, model));
        refusal('UNKNOWN_ROLE', () => client.addRole(name, model));
        refusal('UNKNOWN_ROLE', () => client.activate([name], model));
        refusal('UNKNOWN_ROLE', () => RespoClient.of([name], model));
      }
      for (const name of ['admin', 'user.*', ...notNames('user.update')]) {
        refusal('UNKNOWN_PERMISSION', () => client.hasPermission(name, model));
      }
    });

    it('throws when it is given anything but a model', () => {
      const client = new RespoClient('admin');
      for (const other of [undefined, model.toJSON(), { ...model }, Object.create(model)]) {
        for (const method of ['hasRole', 'hasPermission', 'addRole', 'removeRole']) {
          refusal('USAGE', () => client[method]('admin', other));
        }
        refusal('USAGE', () => client.unknownRoles(other));
        refusal('USAGE', () => client.activate([], other));
        refusal('USAGE', () => RespoClient.of([], other));
      }
      expect(refusal('USAGE', () => client.permissions())).to.equal(
        'Expected a RespoModel; found undefined.',
      );
    });
  });

  describe('addRole', () => {
    it('appends a role, also one that is so far held only through include', () => {
      const client = new RespoClient('pro_user');
      expect(client.hasPermission('user.update', model)).to.equal(false);
      expect(client.addRole('default', model)).to.equal(true);
      expect(client.addRole('admin', model)).to.equal(true);
      expect(client.toString()).to.equal('pro_user,default,admin');
      expect(client.hasPermission('user.update', model)).to.equal(true);
    });

    it('returns false for a role that is held directly, under any of its names', () => {
      for (const cell of ['admin', 'staff', 'admin,auditor']) {
        const client = new RespoClient(cell);
        expect(client.addRole('admin', model)).to.equal(false);
        expect(client.toString()).to.equal(cell);
      }
    });

    for (const [cell, role, pair] of [
      ['auditor', 'admin', '"admin" and "auditor"'],
      ['guest,auditor', 'superadmin', '"admin" and "auditor"'],
      ['superadmin', 'auditor', '"auditor" and "admin"'],
      ['staff', 'auditor', '"auditor" and "admin"'],
      ['banned', 'guest', '"guest" and "banned"'],
    ]) {
      it(`refuses ${role} beside ${cell}, and changes nothing`, () => {
        const client = new RespoClient(cell);
        expect(refusal('CONSTRAINT', () => client.addRole(role, model))).to.equal(
          `Cannot add role "${role}": nobody may hold both ${pair}.`,
        );
        expect(client.toString()).to.equal(cell);
      });
    }

    it('allows a role that has no part in a conflict', () => {
      expect(new RespoClient('admin,auditor').addRole('guest', model)).to.equal(true);
      expect(new RespoClient('admin').addRole('superadmin', model)).to.equal(true);
    });
  });

  describe('removeRole', () => {
    it('takes away a role with all its former names, whichever of them it is given', () => {
      for (const name of ['admin', 'staff', 'boss']) {
        const client = new RespoClient('staff,guest,admin');
        expect(client.hasPermission('user.update', model)).to.equal(true);
        expect(client.removeRole(name, model)).to.equal(true);
        expect(client.roles).to.eql(['guest']);
        expect(client.hasPermission('user.update', model)).to.equal(false);
      }
    });

    it('returns false for a role that is not held directly', () => {
      const client = new RespoClient('admin');
      expect(client.removeRole('default', model)).to.equal(false);
      expect(client.removeRole('inspector', model)).to.equal(false);
      expect(client.roles).to.eql(['admin']);
    });

    it('takes away a stored name that the model lacks', () => {
      const client = new RespoClient('Admin,admin,ghost');
      expect(client.removeRole('Admin', model)).to.equal(true);
      expect(client.roles).to.eql(['admin', 'ghost']);
    });

    it('throws for a name that is neither stored nor in the model', () => {
      const client = new RespoClient('admin');
      for (const name of ['admni', ...notNames('admin')]) {
        refusal('UNKNOWN_ROLE', () => client.removeRole(name, model));
      }
    });
  });

  describe('of and activate', () => {
    it('makes a client of checked roles, in order and without repeats', () => {
      expect(RespoClient.of(['guest', 'admin', 'guest'], model).roles).to.eql(['guest', 'admin']);
      expect(RespoClient.of([], model).roles).to.eql([]);
      refusal('CONSTRAINT', () => RespoClient.of(['auditor', 'guest', 'superadmin'], model));
      for (const name of [' admin', '', 'guest,admin']) {
        refusal('UNKNOWN_ROLE', () => RespoClient.of([name], model));
      }
    });

    it('activates roles that are held, directly or not, in a new client', () => {
      const client = new RespoClient('staff,guest');
      const active = client.activate(['pro_user', 'guest'], model);
      expect(active.roles).to.eql(['pro_user', 'guest']);
      expect(active.hasPermission('user.update', model)).to.equal(false);
      expect(client.activate([], model).permissions(model)).to.eql([]);
      expect(client.roles).to.eql(['staff', 'guest']);
    });

    it('does not activate a role that is not held', () => {
      const activate = () => new RespoClient('admin').activate(['default', 'superadmin'], model);
      expect(refusal('ROLE_NOT_HELD', activate)).to.equal('Role "superadmin" is not held.');
    });

    it('takes only an array', () => {
      for (const roles of ['admin', null, new Set(['admin'])]) {
        expect(refusal('INVALID_VALUE', () => RespoClient.of(roles, model))).to.match(/an array/);
        refusal('INVALID_VALUE', () => new RespoClient('admin').activate(roles, model));
      }
    });
  });

  describe('as a value', () => {
    it('is not changed through a list that it took or gave', () => {
      const given = ['default', 'ghost'];
      const client = new RespoClient(given);
      const lists = [given, client.toJSON(), client.permissions(model), client.unknownRoles(model)];
      for (const list of lists) list.push('admin');
      expect(() => client.roles.push('admin')).to.throw(TypeError);
      expect(client.roles).to.eql(['default', 'ghost']).and.equal(client.roles);
      expect(client.permissions(model)).to.eql(['user.read_basic']);
    });

    it('is not changed through another client with the same roles', () => {
      for (const cell of ['guest', undefined]) {
        const [changed, other] = [new RespoClient(cell), new RespoClient(cell)];
        changed.addRole('admin', model);
        expect(other.hasRole('admin', model)).to.equal(false);
        expect(new RespoClient(cell).hasRole('admin', model)).to.equal(false);
      }
    });

    it('answers but refuses changes once it is frozen', () => {
      const client = Object.freeze(new RespoClient('guest'));
      expect(() => client.addRole('admin', model)).to.throw(TypeError);
      expect(client.hasRole('admin', model)).to.equal(false);
    });

    it('shows its present roles in console.log', () => {
      const client = new RespoClient('guest');
      client.addRole('admin', model);
      expect(inspect({ client })).to.contain('RespoClient').and.contain('guest,admin');
    });

    it('is deep-equal to a client with the same roles, and to no other', () => {
      const client = new RespoClient(' admin');
      client.hasPermission('user.update', model);
      for (const [one, other, same] of [
        [client, new RespoClient(['admin']), true],
        [client, new RespoClient('guest'), false],
        [new RespoClient(), new RespoClient(''), true],
      ]) {
        expect(isDeepStrictEqual(one, other)).to.equal(same);
        (same ? expect(one).to : expect(one).not.to).eql(other);
      }
    });
  });
});

describe('RespoError', () => {
  it('is an Error with a name, a code and a cause', () => {
    const cause = new Error('why');
    const error = new RespoError('ERR_RESPO_USAGE', 'what', { cause });
    expect(error).to.be.instanceOf(Error).and.include({ code: 'ERR_RESPO_USAGE', cause });
    expect(String(error)).to.equal('RespoError: what');
  });
});
