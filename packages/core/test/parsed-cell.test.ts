import { RespoClient } from '@respo/core';
import { compilePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { lookupOf } from '../dist/cjs/model.js';
import { parseCell } from '../dist/cjs/parsed-cell.js';
import { siteModel } from './site-model';

const overflow = () => parseCell('x'.repeat(2 ** 22));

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

  it('holds tens of thousands of cells, and lets go when there are too many', () => {
    const first = parseCell('admin');
    for (let n = 0; n < 50_000; n++) parseCell(`role_${n}`);
    expect(parseCell('admin')).to.equal(first);
    for (let n = 50_000; n < 60_000; n++) parseCell(`role_${n}`);
    expect(parseCell('admin')).not.to.equal(first);
  });

  it('does not keep a cell that is too large for it', () => {
    expect(overflow()).not.to.equal(overflow());
  });

  it('leaves a client working when it lets go', () => {
    const [model, client] = [siteModel(), new RespoClient('admin')];
    overflow();
    expect(client.hasPermission('user.update', model)).to.equal(true);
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
