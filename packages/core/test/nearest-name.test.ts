import { expect } from 'chai';
import fc from 'fast-check';
import { nearestName } from '../dist/cjs/nearest-name.js';

function edits(a, b) {
  if (!a || !b) return a.length + b.length;
  if (a[0] === b[0]) return edits(a.slice(1), b.slice(1));
  return 1 + Math.min(edits(a.slice(1), b), edits(a, b.slice(1)), edits(a.slice(1), b.slice(1)));
}

describe('the nearest name', () => {
  it('ignores letter case', () => {
    expect(nearestName('ADMIN', ['auditor', 'admin'])).to.equal('admin');
    expect(nearestName('admin', ['admit', 'ADMIN'])).to.equal('ADMIN');
  });

  it('is none if more than half of what was typed would change', () => {
    expect(nearestName('abcdefgh', ['abcdxxxx'])).to.equal('abcdxxxx');
    expect(nearestName('abcdefgh', ['abcxxxxx'])).to.equal(undefined);
  });

  it('is the first of those that the fewest edits reach', () => {
    const word = fc.string({ unit: fc.constantFrom(...'abc'), maxLength: 7 });
    const holds = (name, candidates) => {
      const near = candidates.filter((other) => edits(name, other) <= Math.max(2, name.length / 2));
      near.sort((a, b) => edits(name, a) - edits(name, b));
      expect(nearestName(name, candidates)).to.equal(near[0]);
    };
    fc.assert(fc.property(word, fc.array(word, { maxLength: 4 }), holds), {
      seed: 1,
      numRuns: 500,
    });
  });
});
