import { dirname } from 'node:path';
import { RespoClient, RespoModel } from '@respo/core';
import { compilePolicy, explain } from '@respo/core/compiler';
import { expect } from 'chai';
import { loadAgain } from '../../../../test/support/load-again';
import { thrownBy } from '../compiler/example';
import { refusal, siteModel } from '../site-model';
import { CUSTOM, model, orgModel, ROWS } from './example';

const statusOf = (work) => {
  const { code, status } = thrownBy(work);
  return `${status} ${code.replace('ERR_RESPO_', '')}`;
};

describe('a model with custom roles', () => {
  const other = loadAgain('@respo/core', dirname(require.resolve('@respo/core')));

  for (const [how, each] of Object.entries({
    'as it was made': orgModel,
    'through JSON': RespoModel.fromJSON(JSON.parse(JSON.stringify(orgModel))),
    'in another copy of core': other.RespoModel.fromJSON(model.toJSON()).withCustomRoles(ROWS),
  })) {
    it(`answers as a model does, ${how}`, () => {
      expect(each.roles).to.eql([...model.roles, 'custom:1', 'custom:b-2'].sort());
      expect(each.ROLES).to.eql(model.ROLES);
      expect(each.permissionsOf('custom:1')).to.eql(['project.delete', 'project.read']);
      expect(each.rolesWith('invoice.read')).to.eql(['billing', 'custom:b-2']);
      expect(['custom:1', 'custom:b-2', 'admin'].map((name) => each.describe(name))).to.eql([
        'Cleans up',
        undefined,
        undefined,
      ]);
      expect(each.access('custom:b-2,custom:9,auditor').toJSON()).to.eql({
        roles: ['auditor', 'custom:b-2'],
        permissions: ['invoice.read', 'project.read'],
      });
      expect(each.access('custom:1').limitTo(['project.read']).permissions).to.eql([
        'project.read',
      ]);

      const client = RespoClient.of(['custom:1', 'auditor'], each);
      expect(client.hasPermission('project.read', each)).to.equal(true);
      expect(
        ['custom:1', 'custom:b-2', 'auditor', 'member'].filter((role) =>
          client.hasRole(role, each),
        ),
      ).to.eql(['custom:1', 'auditor']);
      expect(new RespoClient('admin').assignable(each)).to.eql(['admin', 'custom:1', 'member']);
      expect(explain(each, client, 'project.read').path).to.eql([
        'custom:1',
        'project.delete',
        'project.read',
      ]);
      expect(explain(model, each.access('custom:b-2'), 'invoice.read').path).to.eql([
        'custom:b-2',
        'invoice.read',
      ]);
      expect(explain(each, 'custom:1', 'invoice.read').granted).to.equal(false);
    });
  }

  it('keeps each organisation to itself, and lets a second call replace the first', () => {
    const next = orgModel.withCustomRoles([{ id: 1n, permissions: ['invoice.read'] }]);
    const client = new RespoClient('custom:1,custom:b-2,custom:*');
    for (let round = 0; round < 2; round++) {
      const answers = [orgModel, next, model].map((each) =>
        client.hasPermission('project.read', each),
      );
      expect(answers).to.eql([true, false, false]);
    }
    expect(explain(model, client, 'project.read').granted).to.equal(false);
    refusal('UNKNOWN_ROLE', () => explain(model, 'custom:*', 'project.read'));
    expect(client.removeRole('custom:7', model)).to.equal(false);
    expect(client.removeRole('custom:1', model)).to.equal(true);
  });

  it('takes the rows as stored data, and as they were at the call', () => {
    const permissions = ['invoice.pay', 'project.*', '*', 'gone.away', 'admin', 'project.read'];
    const made = model.withCustomRoles([{ id: 0, permissions, description: null }]);
    permissions.push('invoice.read');
    expect(made.permissionsOf('custom:0')).to.eql(['project.read']);
  });

  it('gives nothing beyond the bound, also by a principle or in a union with a key', () => {
    const cut = compilePolicy(
      CUSTOM.replace('[project.read, project.delete, invoice.read]', '[project.delete]'),
    ).withCustomRoles(ROWS);
    expect(cut.permissionsOf('custom:1')).to.eql(['project.delete']);
    const both = RespoModel['~join'](cut, ['custom:1', cut.access('member').limitTo([])]);
    expect(both.permissions).to.eql(['project.delete']);
  });

  it('refuses bad rows, and a policy with no custom_roles', () => {
    const row = { id: 1, permissions: [] };
    for (const [rows, message] of [
      [undefined, /must be an array/],
      [[row, { ...row, id: '1' }], /"custom:1" twice/],
      [Array(10_001).fill(row), /limit is 10000/],
      [[null], /id at \[0\]/],
      [Array(1), /id at \[0\]/],
      ...[-1, -1n, 1.5, 2 ** 53, '', 'a,admin', '*', 'a\n', 'é', 'a'.repeat(122), [1]].map((id) => [
        [{ ...row, id }],
        /id at/,
      ]),
      ...[undefined, null, [1], Array(1), new Set()].map((permissions) => [
        [{ ...row, permissions }],
        /no list of names/,
      ]),
      [[{ ...row, description: 1 }], /no text/],
    ]) {
      expect(refusal('INVALID_VALUE', () => model.withCustomRoles(rows))).to.match(message);
    }
    expect(
      model
        .withCustomRoles(Array.from({ length: 10_000 }, (_, id) => ({ ...row, id })))
        .isRole('custom:9999'),
    ).to.equal(true);
    expect(refusal('USAGE', () => siteModel().withCustomRoles([]))).to.include('custom_roles');
    refusal('USAGE', () => siteModel().access('admin').checkCustomRole([]));
    expect(siteModel().access('admin').grantable()).to.eql([]);
  });

  it('refuses JSON whose custom roles were altered', () => {
    const text = JSON.stringify(orgModel);
    for (const [from, to] of [
      ['"custom:1"', '"custom:3"'],
      ['"custom:1"', '"a\'b"'],
      ['["project.delete"]', '["invoice.read"]'],
    ]) {
      refusal('MODEL_FORMAT', () => RespoModel.fromJSON(JSON.parse(text.replace(from, to))));
    }
  });
});

describe('an actor, with custom roles', () => {
  const [admin, owner] = ['manager', 'owner'].map((role) => orgModel.access(role));

  it('reaches what it has, and what a role that it assigns has', () => {
    expect(admin.grantable()).to.eql(['project.delete', 'project.read']);
    expect(owner.grantable()).to.eql(['invoice.read', 'project.delete', 'project.read']);
    expect(orgModel.access('admin,custom:b-2').grantable()).to.eql(owner.grantable());
    expect([admin, owner].map((actor) => actor.canAssign('custom:b-2'))).to.eql([false, true]);
    expect([admin, owner].map((actor) => actor.canChange('member,custom:b-2'))).to.eql([
      false,
      true,
    ]);
    expect(model.access('owner').canChange('member,custom:1')).to.equal(false);
    expect([owner.canAssign('custom:2'), model.access('owner').canAssign('custom:1')]).to.eql([
      false,
      false,
    ]);
    expect(owner.canChange('custom:deleted')).to.equal(true);
    expect(statusOf(() => RespoClient.of(['custom:b-2'], orgModel, { by: admin }))).to.equal(
      '403 NOT_ALLOWED',
    );
    expect(RespoClient.of(['custom:1'], orgModel, { by: model.access('admin') }).roles).to.eql([
      'custom:1',
    ]);
    expect(refusal('UNKNOWN_ROLE', () => orgModel.permissionsOf('custom:2'))).to.equal(
      'Unknown role "custom:2".',
    );
  });

  it('defines nothing if it is limited, or lacks custom:*', () => {
    for (const actor of [
      owner.limitTo(model.permissions),
      orgModel.access('recruiter,billing,custom:1'),
    ]) {
      expect([actor.grantable(), actor.canAssign('custom:1')]).to.eql([[], false]);
      expect(statusOf(() => actor.checkCustomRole([]))).to.equal('403 NOT_ALLOWED');
    }
  });

  it('gets the names to store, or a refusal with a status', () => {
    expect(owner.checkCustomRole(['project.read', 'invoice.read', 'project.read'])).to.eql([
      'invoice.read',
      'project.read',
    ]);
    const wide = compilePolicy(
      "{ permissions: [a:x, a:y, b], custom_roles: { permissions: '*' }, roles: [{ name: root, permissions: '*', assigns: '*' }] }",
    );
    expect([['a:*'], ['*']].map((names) => wide.access('root').checkCustomRole(names))).to.eql([
      ['a:x', 'a:y'],
      ['a:x', 'a:y', 'b'],
    ]);
    for (const [permissions, expected] of [
      [['invoice.read'], '403 NOT_ALLOWED'],
      [['member.manage'], '403 NOT_ALLOWED'],
      [['*'], '403 NOT_ALLOWED'],
      [['project.raed'], '400 UNKNOWN_PERMISSION'],
      [['gone.*'], '400 UNKNOWN_PERMISSION'],
      ...['project.read', undefined, [1], [['project.read']]].map((each) => [
        each,
        '400 INVALID_VALUE',
      ]),
    ]) {
      expect(statusOf(() => admin.checkCustomRole(permissions))).to.equal(expected);
    }
  });

  it('has an edit judged before and after, and never taken for a new role', () => {
    const edit = (options) => admin.checkCustomRole(['project.read'], options);
    expect([edit({ replaces: 1 }), edit({ replaces: '1' }), edit({})]).to.eql(
      Array(3).fill(['project.read']),
    );
    expect(statusOf(() => edit({ replaces: 'b-2' }))).to.equal('403 NOT_ALLOWED');
    for (const replaces of [7, undefined, null, 'custom:1'])
      expect(statusOf(() => edit({ replaces }))).to.equal('400 UNKNOWN_ROLE');
    for (const options of ['b-2', null, { replace: 'b-2' }]) refusal('USAGE', () => edit(options));
  });
});
