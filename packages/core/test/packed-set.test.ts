import { expect } from 'chai';
import fc from 'fast-check';
import { pack, unpack } from '../dist/cjs/sets/packed-set.js';

const run = (byte, length) => Array(length).fill(byte);
const bytesOf = (bitmap) => [...Buffer.from(pack(Uint8Array.from(bitmap)), 'base64')];

describe('a packed set', () => {
  it('is its bitmap, with a count after each empty or full byte and no zeros at the end', () => {
    expect(bytesOf([])).to.eql([]);
    expect(bytesOf([0, 0])).to.eql([]);
    expect(bytesOf([5, 5, 0, 0, 0, 255, 1, 0])).to.eql([5, 5, 0, 3, 255, 1, 1]);
    expect(bytesOf([...run(0, 300), ...run(255, 255)])).to.eql([0, 255, 0, 45, 255, 255]);
  });

  it('unpacks to the indexes of the bits, ascending', () => {
    const byte = fc.oneof(fc.constantFrom(0, 255), fc.nat(255));
    const runs = fc.array(fc.tuple(byte, fc.constantFrom(1, 2, 3, 255, 256)), { maxLength: 5 });
    const holds = (parts) => {
      const bitmap = Uint8Array.from(parts.flatMap(([value, length]) => run(value, length)));
      const indexes = [...Array(bitmap.length * 8).keys()];
      const expected = indexes.filter((index) => bitmap[index >> 3] & (1 << (index % 8)));
      expect(unpack(pack(bitmap)).join()).to.equal(expected.join());
    };
    fc.assert(fc.property(runs, holds), { seed: 1, numRuns: 60 });
  });
});
