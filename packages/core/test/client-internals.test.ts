import { RespoClient } from '@respo/core';
import { expect } from 'chai';
import { clientInternals } from '../dist/cjs/client.js';
import { lookupOf } from '../dist/cjs/model.js';
import { refusal, siteModel } from './site-model';

describe("the adapters' access to a client", () => {
  let model, client, watcher, edits;
  beforeEach(() => {
    [model, client, edits] = [siteModel(), new RespoClient('staff,ghost'), []];
    watcher = { edited: (edit) => edits.push({ ...edit, cell: client.toString() }) };
    clientInternals.watch(client, watcher);
  });

  it('keeps a watcher to its own client', () => {
    expect(clientInternals.watcher(client)).to.equal(watcher);
    expect(clientInternals.watcher(new RespoClient('staff,ghost'))).to.equal(undefined);
    expect(clientInternals.watcher(client.activate(['admin'], model))).to.equal(undefined);
  });

  it("reports each change once it is made, by the role's present name", () => {
    client.addRole('guest', model);
    client.removeRole('staff', model);
    client.removeRole('ghost', model);
    expect(edits.map(({ role, add, cell }) => [role, add, cell])).to.eql([
      ['guest', true, 'staff,ghost,guest'],
      ['admin', false, 'ghost,guest'],
      ['ghost', false, 'guest'],
    ]);
    for (const { lookup } of edits) expect(lookup).to.equal(lookupOf(model));
  });

  it('reports nothing that changed nothing', () => {
    client.addRole('admin', model);
    client.removeRole('guest', model);
    refusal('CONSTRAINT', () => client.addRole('auditor', model));
    expect(edits).to.eql([]);
  });

  it('shows another cell at once, without an edit', () => {
    expect(client.hasPermission('user.update', model)).to.equal(true);
    clientInternals.show(client, ' guest,');
    expect(client.hasPermission('user.update', model)).to.equal(false);
    expect(client).to.eql(new RespoClient('guest'));
    expect(edits).to.eql([]);
  });

  it('tells a client made with no argument from other empty ones', () => {
    const state = (one) => [clientInternals.isBlank(one), clientInternals.wasBlank(one)];
    const others = ['', null, []].map((stored) => new RespoClient(stored));
    for (const other of [...others, RespoClient.of([], model), client.activate([], model)]) {
      expect(state(other)).to.eql([false, false]);
    }
    for (const touch of [
      (blank) => blank.addRole('guest', model),
      (blank) => blank.removeRole('guest', model),
      (blank) => clientInternals.show(blank, ''),
    ]) {
      const blank = new RespoClient();
      blank.hasPermission('user.update', model);
      expect(state(blank)).to.eql([true, true]);
      touch(blank);
      expect(state(blank)).to.eql([false, true]);
    }
  });
});
