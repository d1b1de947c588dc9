import { dirname } from 'node:path';
import { inspect, isDeepStrictEqual } from 'node:util';
import { RespoClient, RespoError, RespoModel } from '@respo/core';
import { explain } from '@respo/core/compiler';
import { expect } from 'chai';
import { instanceToInstance } from 'class-transformer';
import lodash from 'lodash';
import { observable } from 'mobx';
import NodeCache from 'node-cache';
import { computed, reactive, ref } from 'vue';
import { loadAgain } from '../../../test/support/load-again';
import { refusal, siteModel } from './site-model';

const model = siteModel();
const other = loadAgain('@respo/core', dirname(require.resolve('@respo/core')));

const COPIES = {
  'a bare Proxy': (client) => new Proxy(client, {}),
  "Vue's reactive": (client) => reactive({ client }).client,
  "Vue's ref": (client) => ref(client).value,
  MobX: (client) => observable({ client }).client,
  lodash: (client) => lodash.cloneDeep({ client }).client,
  'node-cache'(client) {
    const cache = new NodeCache({ checkperiod: 0 });
    cache.set('user', { client });
    return cache.get('user').client;
  },
  'class-transformer': (client) => instanceToInstance({ client }).client,
  structuredClone: (client) => new RespoClient(structuredClone(client)),
  'the constructor': (client) => new RespoClient(client),
  'another copy of core': (client) => new other.RespoClient(client),
};

describe('A client as ordinary data', () => {
  for (const [what, copy] of Object.entries(COPIES)) {
    it(`answers and takes edits through ${what}`, () => {
      const client = copy(new RespoClient('staff, ghost'));
      expect(client).to.be.instanceOf(RespoClient);
      expect([
        client.hasPermission('user.update', model),
        client.hasRole('pro_user', model),
      ]).to.eql([true, true]);
      expect([client.unknownRoles(model), [...client], JSON.stringify(client)]).to.eql([
        ['ghost'],
        ['staff', 'ghost'],
        '["staff","ghost"]',
      ]);
      refusal('CONSTRAINT', () => client.addRole('auditor', model));
      client.removeRole('admin', model);
      client.addRole('guest', model);
      expect([client.hasPermission('user.update', model), client.roles, String(client)]).to.eql([
        false,
        ['ghost', 'guest'],
        'ghost,guest',
      ]);

      const blank = copy(new RespoClient());
      expect([blank.roles, blank.addRole('admin', model), blank.hasRole('admin', model)]).to.eql([
        [],
        true,
        true,
      ]);
    });
  }

  it('shows an edit on both sides of a Proxy, and on neither side of a clone', () => {
    const client = new RespoClient('admin');
    const [proxy, clone] = [reactive(client), lodash.cloneDeep(client)];
    const answers = () =>
      [client, proxy, clone].map(
        (each) => each.hasPermission('user.update', model) && each.roles.length,
      );
    expect(answers()).to.eql([1, 1, 1]);
    proxy.removeRole('admin', model);
    expect(answers()).to.eql([false, false, 1]);
    client.addRole('admin', model);
    clone.removeRole('admin', model);
    expect(answers()).to.eql([1, 1, false]);
  });

  it('updates what Vue has computed from it', () => {
    for (const made of [new RespoClient(), new RespoClient('guest')]) {
      const client = reactive(made);
      const views = [
        computed(() => client.hasPermission('user.update', model)),
        computed(() => client.roles.includes('admin')),
        computed(() => [...client].includes('admin')),
      ];
      const values = () => views.map(({ value }) => value);
      expect(values()).to.eql([false, false, false]);
      client.addRole('admin', model);
      expect(values()).to.eql([true, true, true]);
      client.removeRole('admin', model);
      expect(values()).to.eql([false, false, false]);
    }
  });

  it('prints and compares by its roles alone, however it came by them', () => {
    const edited = new RespoClient();
    edited.addRole('guest', model);
    for (const [client, stored] of [
      [new RespoClient(), ''],
      [edited, 'guest'],
      [lodash.cloneDeep(edited), 'guest'],
    ]) {
      expect(inspect(client)).to.equal(`RespoClient { stored: '${stored}' }`);
      expect(client).to.eql(new RespoClient(stored));
      expect(isDeepStrictEqual(client, new RespoClient(stored))).to.equal(true);
      expect(isDeepStrictEqual(client, new RespoClient('admin'))).to.equal(false);
    }
  });

  it('takes no other object for a client', () => {
    for (const value of [{}, { stored: ['admin'] }, { roles: ['admin'] }]) {
      refusal('INVALID_VALUE', () => new RespoClient(value));
    }
  });
});

describe('Two copies of core', () => {
  it("know each other's instances, and nothing else", () => {
    const theirs = [
      new other.RespoClient(),
      other.RespoModel.fromJSON(model.toJSON()),
      new other.RespoError('ERR_RESPO_USAGE', ''),
    ];
    expect(other.RespoClient).not.to.equal(RespoClient);
    for (const [index, Class] of [RespoClient, RespoModel, RespoError].entries()) {
      const values = [...theirs, null, 'admin', { stored: '' }, new Error()];
      expect(values.map((value) => value instanceof Class)).to.eql(
        values.map((_, at) => at === index),
      );
    }
    class Denial extends RespoError {}
    const denial = new Denial('ERR_RESPO_USAGE', '');
    expect([
      theirs[2] instanceof Denial,
      denial instanceof Denial,
      denial instanceof other.RespoError,
    ]).to.eql([false, true, true]);
  });

  it('never answer for one model from the tables of another', () => {
    const [first, second] = [1, 2].map(() =>
      loadAgain('@respo/core', dirname(require.resolve('@respo/core'))),
    );
    const [ours, theirs] = [first, second].map((core) => core.RespoModel.fromJSON(model.toJSON()));
    // Each copy numbers its models from 1, and each model its rows in the order of the questions.
    new second.RespoClient('admin').hasPermission('user.update', theirs);
    const guest = new first.RespoClient('guest');
    expect([ours, theirs, ours].map((each) => guest.hasPermission('user.update', each))).to.eql([
      false,
      false,
      false,
    ]);
    expect(explain(theirs, new second.RespoClient('staff'), 'user.update').granted).to.equal(true);
  });
});
