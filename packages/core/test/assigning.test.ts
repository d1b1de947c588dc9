import { RespoClient, RespoModel } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { assigningPolicy, naiveAssignable } from '../../../test/support/naive-change';
import { naiveModel } from '../../../test/support/random-policy';
import { refusal, siteModel } from './site-model';

const model = definePolicy({
  permissions: ['project.read', 'invoice.read'],
  roles: [
    { name: 'member', permissions: ['project.read'] },
    { name: 'billing', permissions: ['invoice.read'] },
    { name: 'auditor' },
    { name: 'admin', include: ['member'], assigns: ['member', 'admin'], renamed_from: ['boss'] },
    { name: 'owner', include: ['admin', 'billing'], assigns: ['owner', 'billing', 'auditor'] },
    { name: 'support', include: ['member'] },
  ],
  constraints: [{ exclusive: ['billing', 'auditor'] }],
});

describe('canAssign and assignable', () => {
  it('follow assigns through includes and former names, and nothing else', () => {
    const assignable = (cell) => new RespoClient(cell).assignable(model);
    expect(assignable('owner')).to.eql(['admin', 'auditor', 'billing', 'member', 'owner']);
    expect(assignable('ghost,boss')).to.eql(['admin', 'member']);
    expect(assignable('support,member,billing,Owner')).to.eql([]);
  });

  it('allow nothing in a policy that has no assigns', () => {
    expect(new RespoClient('superadmin').assignable(siteModel())).to.eql([]);
  });

  it('throw for a name that is no role, and for no model', () => {
    const client = new RespoClient('owner');
    for (const name of ['membr', 'boss', '*', 'project.read', ['member'], undefined]) {
      refusal('UNKNOWN_ROLE', () => client.canAssign(name, model));
    }
    refusal('USAGE', () => client.assignable());
  });

  it('answer as the reference does, also from a stored model', () => {
    const cases = assigningPolicy.chain((policy) => {
      const { roles, formerNames } = naiveModel(policy);
      const names = fc.shuffledSubarray([...roles, ...formerNames, 'ghost']);
      return fc.tuple(fc.constant(policy), fc.array(names, { minLength: 4, maxLength: 4 }));
    });
    const holds = ([policy, cells]) => {
      const stored = RespoModel.fromJSON(JSON.parse(JSON.stringify(definePolicy(policy))));
      const naive = naiveModel(policy);
      for (const [index, all] of cells.entries()) {
        const names = all.slice(0, index * 2);
        const [client, expected] = [new RespoClient(names), naiveAssignable(policy, names)];
        expect(client.assignable(stored)).to.eql(expected);
        for (const role of stored.roles) {
          expect(client.canAssign(role, stored)).to.equal(expected.includes(role));
          // To assign a role is not to hold it.
          expect(client.hasRole(role, stored)).to.equal(naive.rolesOf(names).includes(role));
        }
      }
    };
    fc.assert(fc.property(cases, holds), { seed: 14, numRuns: 150 });
  });
});

describe('RespoClient.of with by', () => {
  const invite = (roles, options) => RespoClient.of(roles, model, options).roles;

  it('gives the roles that the actor can assign, whatever form their own have', () => {
    for (const by of [new RespoClient('admin'), 'boss', ['billing', 'admin']]) {
      expect(invite(['member', 'admin'], { by })).to.eql(['member', 'admin']);
      expect(refusal('NOT_ALLOWED', () => invite(['member', 'owner'], { by }))).to.equal(
        'Cannot assign role "owner".',
      );
    }
  });

  it('still checks names and constraints', () => {
    refusal('UNKNOWN_ROLE', () => invite(['root'], { by: 'owner' }));
    refusal('CONSTRAINT', () => invite(['billing', 'auditor'], { by: 'owner' }));
    refusal('INVALID_VALUE', () => invite('member', { by: 'owner' }));
    refusal('INVALID_VALUE', () => invite(['member'], { by: { roles: 'owner' } }));
  });

  it('takes a by that is missing by mistake for an actor with no roles', () => {
    const inherited = Object.create({ by: 'member' });
    const owner = new RespoClient('owner');
    for (const options of [
      { by: undefined },
      { by: null },
      { By: owner },
      owner,
      'owner',
      inherited,
    ]) {
      refusal('NOT_ALLOWED', () => invite(['member'], options));
    }
    for (const options of [undefined, {}]) expect(invite(['owner'], options)).to.eql(['owner']);
  });
});

describe('RespoClient.union', () => {
  it('has each name once, from roles in any form', () => {
    const client = new RespoClient('member,ghost');
    const all = [client, ' billing, member', ['boss'], null, undefined, structuredClone(client)];
    expect(RespoClient.union(...all, new RespoClient()).roles).to.eql([
      'member',
      'ghost',
      'billing',
      'boss',
    ]);
    expect(RespoClient.union().roles).to.eql([]);
  });

  it('is a new client, which shares no later edit', () => {
    const client = new RespoClient('member');
    const union = RespoClient.union(client);
    union.addRole('admin', model);
    client.addRole('billing', model);
    expect([String(client), String(union)]).to.eql(['member,billing', 'member,admin']);
  });

  it('grants what any of them grants, also across a constraint', () => {
    const union = RespoClient.union('auditor', ['billing'], 'member');
    expect(union.permissions(model)).to.eql(['invoice.read', 'project.read']);
  });

  it('is a client like any other with those roles, so a check costs the same', () => {
    const union = RespoClient.union('member', ['billing', 'member']);
    expect(union).to.eql(new RespoClient('member,billing'));
    expect(Reflect.ownKeys(union)).to.eql(Reflect.ownKeys(new RespoClient('member')));
  });

  it('refuses anything else', () => {
    for (const value of [{ roles: 'owner' }, ['a,owner'], [new RespoClient('a')], false, 0]) {
      refusal('INVALID_VALUE', () => RespoClient.union('member', value));
    }
  });
});
