import { RespoModel } from '@respo/core';
import { compilePolicy } from '@respo/core/compiler';
import { expect } from 'chai';
import { checksumOf } from '../dist/cjs/model-data.js';
import { ORGANISATION } from './compiler/example';
import { refusal, siteModel } from './site-model';

const DAMAGED = 'The compiled model is damaged. Run "respo create" again.';
const refused = (data) => refusal('MODEL_FORMAT', () => RespoModel.fromJSON(data));

describe('the compiled form of a model', () => {
  let data;
  beforeEach(() => (data = JSON.parse(JSON.stringify(siteModel()))));

  it('carries format 1, and opens as the same model', () => {
    expect(data.format).to.equal(1);
    const model = RespoModel.fromJSON(data);
    expect(model).to.be.instanceOf(RespoModel);
    expect(model.toJSON()).to.eql(data);
    expect(model.rolesWith('2fa.read')).to.eql(['superadmin']);
  });

  it('opens with its keys in any order, as a database may return it', () => {
    const reversed = Object.fromEntries(Object.entries(data).reverse());
    expect(RespoModel.fromJSON(reversed).toJSON()).to.eql(data);
  });

  it('has the FNV-1a hash of its fields as its checksum', () => {
    const { format, checksum, ...fields } = data;
    let hash = 0x811c9dc5n;
    for (const unit of Buffer.from(JSON.stringify(Object.values(fields)))) {
      hash = ((hash ^ BigInt(unit)) * 0x01000193n) % 2n ** 32n;
    }
    expect([format, checksum]).to.eql([1, Number(hash)]);
  });

  it('is refused in another format, by number', () => {
    expect(refused({ ...data, format: 4 })).to.equal(
      'The compiled model has format 4, and this version of respo reads formats 1 to 3. Run "respo create" again.',
    );
  });

  it('is refused if its format has changed to the other', () => {
    expect(refused({ ...data, format: 2 })).to.equal(DAMAGED);
    const second = { ...data, format: 2, checksum: checksumOf({ ...data, format: 2 }) };
    expect(RespoModel.fromJSON(second).toJSON()).to.eql(second);
    expect(refused({ ...second, format: 1 })).to.equal(DAMAGED);
  });

  it('is refused if it is something else altogether', () => {
    const others = [undefined, null, 1, [], {}, JSON.stringify(data), { ...data, format: '1' }];
    for (const other of others) expect(refused(other)).to.equal(DAMAGED);
  });

  it('is refused if a field is missing, emptied or of another type', () => {
    const loop = [];
    loop.push(loop);
    for (const field of Object.keys(data).filter((key) => key !== 'format')) {
      for (const value of [undefined, null, [], 'text', 1n, loop]) {
        expect(refused({ ...data, [field]: value }), field).to.equal(DAMAGED);
      }
    }
  });

  it('is refused if any one letter or digit of a value has changed', () => {
    const text = JSON.stringify(data);
    const places = [...text.matchAll(/[A-Za-z1-9](?!\w*":)/g)];
    expect(places).to.have.length.above(200);
    for (const { 0: found, index } of places) {
      refused(
        JSON.parse(text.slice(0, index) + (found === '1' ? '2' : '1') + text.slice(index + 1)),
      );
    }
  });

  it('is refused if who may assign is changed, dropped or slipped in', () => {
    const whole = compilePolicy(ORGANISATION).toJSON();
    const { assigns, ...without } = whole;
    expect(RespoModel.fromJSON(whole).toJSON()).to.eql(whole);
    expect(refused(without)).to.equal(DAMAGED);
    const changed = [assigns.with(1, assigns[3]), assigns.toReversed(), assigns.slice(0, -1)];
    for (const value of [...changed, undefined, null, false, '', [], assigns.join()]) {
      expect(refused({ ...whole, assigns: value })).to.equal(DAMAGED);
    }
    for (const format of [1, 2]) {
      const plain = { ...data, format, checksum: checksumOf({ ...data, format }) };
      expect(refused({ ...plain, assigns: data.holds })).to.equal(DAMAGED);
    }
  });

  it('is refused with a role name that is unsafe in a cell or in SQL, whatever the checksum', () => {
    const unsafe = ['a,b', "a'", '%a', '', 'a ', 'a|b', 'a\n'].flatMap((name) => [
      [1, name],
      [2, name],
    ]);
    for (const [format, name] of [...unsafe, [1, 'A']]) {
      for (const change of [{ roles: data.roles.with(1, name) }, { formerNames: [[name, 0]] }]) {
        const forged = { ...data, ...change, format };
        expect(refused({ ...forged, checksum: checksumOf(forged) }), name).to.equal(DAMAGED);
      }
    }
  });
});
