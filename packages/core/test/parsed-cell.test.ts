import { RespoClient } from '@respo/core';
import { loaderOf, Tracker, writeCell } from '@respo/core/adapter';
import { compilePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import fc from 'fast-check';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { lookupOf } from '../dist/cjs/model.js';
import { parseCell } from '../dist/cjs/parsed-cell.js';
import { refusal, siteModel } from './site-model';

/** A cell as the cache has it, or nothing if the cache does not keep it. */
function kept(text) {
  // The first read may be the one that fills the cache.
  parseCell(text);
  const cell = parseCell(text);
  return parseCell(text) === cell ? cell : undefined;
}

/** Empties the cache, with a cell that is too large for it. */
function overflow() {
  parseCell('x'.repeat(2 ** 21));
}

function collectGarbage() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

describe('the cache of cells', () => {
  beforeEach(overflow);

  it('tells apart cells that differ in any one character, and keeps them all', () => {
    const texts = Array.from({ length: 100 }, (_, at) => `${'a'.repeat(at)}b`.padEnd(100, 'a'));
    const cells = texts.map(parseCell);
    texts.forEach((text, at) => {
      expect(cells[at].tidy).to.equal(text);
      expect(parseCell(text)).to.equal(cells[at]);
    });
  });

  it('reads any text as the naive reference does, from the cache or not', () => {
    const entry = fc.string({ unit: fc.constantFrom(...'aab  \t\xa0é'), maxLength: 3 });
    const entries = fc.oneof(fc.array(entry), fc.shuffledSubarray([...'abcdefghijk', 'a', 'a b']));
    const holds = (list) => {
      const names = [...new Set(list.map((name) => name.replace(/^ +| +$/g, '')).filter(Boolean))];
      for (const { tidy, roles } of [parseCell(list.join()), kept(list.join())]) {
        expect([tidy, roles]).to.eql([names.join(), names]);
      }
      for (const client of [new Tracker(list.join()).client, loaderOf({})(list.join())]) {
        expect([client.stored, client.roles]).to.eql([names.join(), names]);
      }
    };
    fc.assert(fc.property(entries, holds), { seed: 1, numRuns: 2000 });
  });

  it('takes in many thousands of cells, and lets go when there are too many', () => {
    const first = kept('the_first_cell');
    for (let n = 0; n < 15_000; n++) expect(kept(`role_${n}`)).to.be.an('object');
    expect(parseCell('the_first_cell')).to.equal(first);
    for (let n = 15_000; n < 30_000; n++) kept(`role_${n}`);
    expect(parseCell('the_first_cell')).not.to.equal(first);
  });

  it('does not keep a cell that is too large for it', () => {
    expect(kept('x'.repeat(2 ** 21))).to.equal(undefined);
  });

  it('leaves a client working when it lets go', () => {
    const [model, client] = [siteModel(), new RespoClient('admin')];
    overflow();
    expect(client.hasPermission('user.update', model)).to.equal(true);
  });

  it("gives a row's client the roles that it was loaded with, whatever happens before the first check", () => {
    const model = siteModel();
    for (const load of [(cell) => new Tracker(cell).client, loaderOf({})]) {
      const overwritten = Object.assign(load('guest'), { stored: 'admin' });
      expect(overwritten.hasRole('admin', model)).to.equal(false);
      refusal('INVALID_VALUE', () => writeCell(overwritten));

      expect(Object.freeze(load('admin')).hasRole('admin', model)).to.equal(true);

      const revoked = load('admin');
      new Proxy(revoked, {}).removeRole('admin', model);
      expect(revoked.hasRole('admin', model)).to.equal(false);
    }
  });

  it('never answers from another model', () => {
    const policy = (role) =>
      `{ permissions: [a.b], roles: [{ name: x }, { name: ${role}, permissions: [a.b] }] }`;
    const [granting, denying] = [compilePolicy(policy('y')), compilePolicy(policy('z'))];
    for (const cell of ['y', 'x,y', 'w,x,y']) {
      const client = new RespoClient(cell);
      for (const model of [granting, denying, denying, granting, granting, denying]) {
        expect(client.hasPermission('a.b', model)).to.equal(model === granting);
        expect(new RespoClient(cell).hasPermission('a.b', model)).to.equal(model === granting);
      }
    }
  });

  it('keeps no model alive', async () => {
    const checked = () => {
      const model = siteModel();
      new RespoClient('admin').hasPermission('user.update', model);
      return new WeakRef(lookupOf(model));
    };
    const lookup = checked();
    await new Promise(setImmediate);
    collectGarbage();
    expect(lookup.deref()).to.equal(undefined);
  });

  it('keeps no large text alive of which a cell was a slice', () => {
    const before = collectGarbage();
    for (let n = 0; n < 40; n++) parseCell(`a_long_role_name_${n}`.padEnd(500_000).slice(0, 30));
    expect(collectGarbage() - before).to.be.below(5_000_000);
  });
});
