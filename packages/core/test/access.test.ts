import { Access, RespoClient, RespoError, RespoModel } from '@respo/core';
import { definePolicy, explain } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import lodash from 'lodash';
import { dirname } from 'node:path';
import { inspect } from 'node:util';
import { reactive } from 'vue';
import { loadAgain } from '../../../test/support/load-again';
import { assigningPolicy, naiveAssignable } from '../../../test/support/naive-change';
import { naiveModel, naiveScopes, scopesFor } from '../../../test/support/random-policy';
import { notNames, refusal, siteModel } from './site-model';

const model = definePolicy({
  permissions: ['post.read', 'post.update', 'post.delete', 'invoice.read', 'org:key:make'],
  principles: [{ when: 'post.update', then: ['post.read'] }],
  roles: [
    { name: 'member', permissions: ['post.update'] },
    { name: 'billing', permissions: ['invoice.read'] },
    {
      name: 'admin',
      include: ['member'],
      permissions: ['post.delete', 'org:*'],
      assigns: ['member', 'admin'],
      renamed_from: ['boss'],
    },
    { name: 'owner', include: ['admin', 'billing'], assigns: ['*'], renamed_from: ['founder'] },
  ],
});
const admin = model.access('admin');
const key = admin.limitTo(['post.update', 'invoice.read']);

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Expected an error.');
}

describe('model.access', () => {
  it('takes roles in any number and form, and lists the known ones under their present names', () => {
    const access = model.access(new RespoClient('boss'), ' member,ghost', null, undefined, [
      'admin',
    ]);
    expect(access.roles).to.eql(['admin', 'member']);
    expect(model.access().toJSON()).to.eql({ roles: [], permissions: [] });
    expect(model.access(structuredClone(new RespoClient('billing'))).roles).to.eql(['billing']);
  });

  it('passes over an entry that cannot be a name, and refuses roles of another type', () => {
    const entries = ['a,owner', null, 7, ['owner'], { name: 'owner' }, new RespoClient('owner')];
    expect(model.access([...entries, 'billing']).roles).to.eql(['billing']);
    for (const roles of [7, true, false, { roles: 'owner' }, new Set(['owner']), admin.toJSON()]) {
      refusal('INVALID_VALUE', () => model.access('member', roles));
    }
  });

  it('is a snapshot, which neither its roles nor its scopes nor its reader can change', () => {
    const [client, names, scopes] = [new RespoClient('member'), ['member'], ['post.read']];
    const access = model.access(client, names);
    const limited = access.limitTo(scopes);
    client.addRole('owner', model);
    names.push('owner');
    scopes.push('*');
    access.toJSON().permissions.push('post.delete');
    expect([access.roles, access.permissions]).to.satisfy((all) => all.every(Object.isFrozen));
    for (const name of ['roles', 'permissions', 'isLimited']) {
      expect(Reflect.set(limited, name, undefined)).to.equal(false);
    }
    expect(access.toJSON()).to.eql({
      roles: ['member'],
      permissions: ['post.read', 'post.update'],
    });
    expect([limited.permissions, limited.isLimited]).to.eql([['post.read'], true]);
  });

  it('prints what it may do', () => {
    expect(inspect(key, { breakLength: Infinity })).to.equal(
      "{ roles: [ 'admin' ], permissions: [ 'post.read', 'post.update' ], isLimited: true }",
    );
  });
});

describe('can, canAny and require', () => {
  it('throw for a misspelt name, whatever the others say, and for an empty list', () => {
    for (const access of [admin, key, model.access()]) {
      for (const check of ['can', 'canAny', 'require']) {
        const lists = [['post.read', 'post.raed'], ['org:key:make', 'post.*'], new Array(1)];
        const others = notNames('post.read').filter((name) => !Array.isArray(name));
        for (const names of ['post.raed', 'admin', ...lists, ...others]) {
          refusal('UNKNOWN_PERMISSION', () => access[check](names));
        }
        expect(refusal('USAGE', () => access[check]([]))).to.include('empty');
      }
    }
  });

  it('require names what is missing, once each', () => {
    expect(key.require(['post.read', 'post.update'])).to.equal(undefined);
    expect(thrownBy(() => key.require('post.delete'))).to.deep.include({
      code: 'ERR_RESPO_FORBIDDEN',
      message: 'This needs the permission "post.delete".',
      missing: ['post.delete'],
    });
    const names = ['post.delete', 'post.read', 'invoice.read', 'post.delete'];
    expect(thrownBy(() => key.require(names))).to.deep.include({
      message: 'This needs the permissions "post.delete" and "invoice.read".',
      missing: ['post.delete', 'invoice.read'],
    });
  });
});

describe('limitTo', () => {
  it('refuses anything but an array of strings, also beside a star', () => {
    const lists = [['*', 7], [null], [['*']], new Array(1)];
    for (const scopes of [undefined, null, '*', 'post.read', new Set(['*']), admin, ...lists]) {
      expect(refusal('INVALID_VALUE', () => admin.limitTo(scopes))).to.include('array of strings');
    }
  });

  it('reads nothing as a wildcard that a policy would not', () => {
    const scopes = [
      'post*',
      'post.r*',
      '*.read',
      '**',
      ' *',
      '.*',
      'post.',
      'post.read,post.update',
    ];
    const access = admin.limitTo([...scopes, 'admin', 'POST.READ', '__proto__', '']);
    expect([access.permissions, access.isLimited]).to.eql([[], true]);
  });

  it('answers for permissions far apart in a large policy', () => {
    const permissions = Array.from({ length: 3000 }, (_, index) => `p:${1000 + index}`);
    const large = definePolicy({ permissions, roles: [{ name: 'all', permissions: ['*'] }] });
    const scopes = [0, 31, 32, 1023, 2048, 2999].map((index) => permissions[index]);
    const access = large.access('all').limitTo(scopes);
    expect(permissions.filter((name) => access.can(name))).to.eql(scopes);
  });
});

describe('an access as an actor', () => {
  it('gives roles through `by`, unless it is limited', () => {
    expect(RespoClient.of(['member'], model, { by: admin.limitTo(['*']) }).roles).to.eql([
      'member',
    ]);
    refusal('NOT_ALLOWED', () => RespoClient.of(['owner'], model, { by: admin }));
    for (const by of [key, admin.limitTo(model.permissions)]) {
      refusal('NOT_ALLOWED', () => RespoClient.of(['member'], model, { by }));
    }
    refusal('NOT_ALLOWED', () => RespoClient.of(['member'], model, key));
  });

  it('must be of the same policy, though not of the same object', () => {
    const again = RespoModel.fromJSON(model.toJSON());
    expect(RespoClient.of(['member'], again, { by: admin }).roles).to.eql(['member']);
    const by = siteModel().access('admin');
    expect(refusal('USAGE', () => RespoClient.of(['member'], model, { by }))).to.include('another');
    refusal('USAGE', () => explain(model, by, 'post.read'));
  });

  it('is told of no role that it cannot assign', () => {
    const message = (name, ...options) =>
      refusal('UNKNOWN_ROLE', () => RespoClient.of([name], model, ...options));
    for (const by of [admin, 'admin']) {
      expect(message('membr', { by })).to.include('"member"?');
      for (const name of ['ownr', 'founder']) expect(message(name, { by })).not.to.include('owner');
    }
    expect(message('ownr')).to.include('"owner"?');
    expect(refusal('UNKNOWN_ROLE', () => admin.canAssign('ownr'))).not.to.include('owner');
  });

  it('does not say that it can change a row which it cannot read', () => {
    for (const roles of [[{ name: 'owner' }], ['a,owner'], { roles: 'owner' }]) {
      refusal('INVALID_VALUE', () => admin.canChange(roles));
    }
  });

  it('is never taken for roles', () => {
    for (const take of [
      (access) => model.access(access),
      (access) => model.access(['member', access]),
      (access) => new RespoClient(access),
      (access) => RespoClient.union('member', access),
      (access) => admin.canChange(access),
    ]) {
      for (const access of [admin, key, reactive(key)]) {
        expect(refusal('INVALID_VALUE', () => take(access))).to.include('limit would be lost');
      }
    }
    refusal('INVALID_VALUE', () => RespoClient.of(key, model));
    expect(key).not.to.have.property('hasRole');
  });
});

describe('an access that has travelled', () => {
  const other = loadAgain('@respo/core', dirname(require.resolve('@respo/core')));
  const deepProxy = (target) =>
    new Proxy(target, {
      get(...where) {
        const value = Reflect.get(...where);
        const isWrapped = typeof value === 'object' && value && !Object.isFrozen(target);
        return isWrapped ? deepProxy(value) : value;
      },
    });
  const inOtherCopy = (access) =>
    other.RespoModel.fromJSON(model.toJSON())
      .access(access.roles)
      .limitTo(access.isLimited ? access.permissions : ['*']);

  for (const [title, move] of Object.entries({
    'behind a Proxy': deepProxy,
    'into Vue': reactive,
    'through a deep clone': lodash.cloneDeep,
    'from another copy of core': inOtherCopy,
  })) {
    it(`${title} answers as before, and keeps its limit`, () => {
      const answers = (access) => [
        access instanceof Access,
        JSON.stringify(access),
        access.isLimited,
        [access.can('post.delete'), access.canAny(['post.read']), access.require('post.read')],
        access.limitTo(['post.*']).permissions,
        [access.assignable(), access.canAssign('member'), access.canChange('member')],
        explain(model, access, 'post.delete'),
      ];
      for (const access of [admin, key]) expect(answers(move(access))).to.eql(answers(access));
      expect(RespoClient.of(['member'], model, { by: move(admin) }).roles).to.eql(['member']);
      refusal('NOT_ALLOWED', () => RespoClient.of(['member'], model, { by: move(key) }));
      refusal('INVALID_VALUE', () => model.access([move(key)]));
    });
  }
});

describe('the status of an error', () => {
  const site = siteModel();
  const FIELDS = ['status', 'statusCode', 'expose', 'getResponse'];

  for (const [status, title, work] of [
    [403, 'Forbidden', () => key.require('post.delete')],
    [403, 'Forbidden', () => RespoClient.of(['owner'], model, { by: admin })],
    [409, 'Conflict', () => RespoClient.of(['admin', 'auditor'], site)],
    [400, 'Bad Request', () => RespoClient.of(['ownr'], model)],
    [400, 'Bad Request', () => RespoClient.of([7], model, { by: admin })],
    [400, 'Bad Request', () => RespoClient.of('owner', model)],
  ]) {
    const error = thrownBy(work);
    it(`is ${status} for: ${error.message}`, async () => {
      expect(error).to.include({ status, statusCode: status, expose: true });
      const response = error.getResponse();
      expect(response.status).to.equal(status);
      expect(response.headers.get('content-type')).to.equal('application/problem+json');
      const { code, message: detail, missing } = error;
      const problem = { type: 'about:blank', title, status, detail, code };
      expect(await response.json()).to.eql(missing ? { ...problem, missing } : problem);
    });
  }

  it('is absent for a fault of the program', () => {
    for (const work of [
      () => admin.require('post.raed'),
      () => admin.can([]),
      () => admin.canAssign('ownr'),
      () => admin.limitTo(undefined),
      () => model.access(7),
      () => new RespoClient().addRole('ownr', model),
      () => new RespoClient().activate('owner', model),
      () => new RespoClient().activate(['owner'], model),
      () => RespoClient.of(['member'], model, { by: 7 }),
      () => RespoClient.of(['member']),
    ]) {
      const error = thrownBy(work);
      expect(error).to.be.instanceOf(RespoError);
      expect(
        FIELDS.filter((field) => field in error),
        error.message,
      ).to.eql([]);
    }
  });
});

describe('an access, against a naive reference', () => {
  const cases = assigningPolicy.chain((policy) => {
    const { roles, formerNames, permissions } = naiveModel(policy);
    const stored = fc.array(fc.constantFrom(...roles, ...formerNames, 'ghost'), { maxLength: 4 });
    return fc.record({
      policy: fc.constant(policy),
      held: fc.tuple(stored, stored),
      row: stored,
      limits: fc.array(scopesFor(policy), { maxLength: 3 }),
      asked: fc.array(fc.constantFrom(...permissions), { minLength: 1, maxLength: 3 }),
    });
  });

  it('gives its answers, after each of a chain of limits', () => {
    let narrowed = 0;
    const agrees = ({ policy, held, row, limits, asked }) => {
      const [compiled, naive, names] = [definePolicy(policy), naiveModel(policy), held.flat()];
      let access = compiled.access(held[0], held[1].join());
      let [permissions, isLimited] = [naive.permissionsOf(names), false];
      for (const scopes of [['*'], ...limits]) {
        access = access.limitTo(scopes);
        const left = permissions.filter((name) => naiveScopes(policy, scopes).includes(name));
        if (left.length > 0 && left.length < permissions.length) narrowed++;
        permissions = left;
        isLimited ||= !scopes.includes('*');

        expect(access.toJSON()).to.eql({ roles: naive.directRoles(names), permissions });
        expect(access.isLimited).to.equal(isLimited);
        expect(naive.permissions.filter((name) => access.can(name))).to.eql(permissions);
        const has = (name) => permissions.includes(name);
        expect([access.can(asked), access.canAny(asked)]).to.eql([
          asked.every(has),
          asked.some(has),
        ]);
        const client = new RespoClient(has(asked[0]) ? names : []);
        expect(explain(compiled, access, asked[0])).to.eql(explain(compiled, client, asked[0]));

        const assignable = isLimited ? [] : naiveAssignable(policy, names);
        expect(access.assignable()).to.eql(assignable);
        expect(naive.roles.filter((role) => access.canAssign(role))).to.eql(assignable);
        const reaches = naive.directRoles(row).every((role) => assignable.includes(role));
        expect(access.canChange(row)).to.equal(reaches && assignable.length > 0);
      }
    };
    fc.assert(fc.property(cases, agrees), { seed: 27, numRuns: 300 });
    expect(narrowed).to.be.above(30);
  });
});
