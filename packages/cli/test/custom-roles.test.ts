import { compilePolicy, definePolicy, diff } from '@respo/core/compiler';
import { LIMITS } from '@respo/core/internal';
import { expect } from 'chai';
import fc from 'fast-check';
import { CUSTOM } from '../../core/test/custom/example';
import { customPolicy } from '../../core/test/custom/random';
import { inProject } from './project';

const { resolvedPolicy } = require('../dist/cjs/generate/resolved-policy.js');

describe('the command, with custom_roles', () => {
  it('writes a resolved policy that means the same, in its long and its shortest form', () => {
    const { bytes } = LIMITS;
    const property = fc.property(customPolicy, fc.constantFrom(bytes, 1), (policy, room) => {
      const model = definePolicy(policy);
      LIMITS.bytes = room;
      const text = resolvedPolicy(model.toJSON());
      LIMITS.bytes = bytes;
      expect(diff(model, compilePolicy(text))).to.eql([]);
    });
    try {
      fc.assert(property, { seed: 1, numRuns: 60 });
    } finally {
      LIMITS.bytes = bytes;
    }
  });

  inProject('explains, draws and compares them as the role custom:*', (project) => {
    project.write('respo.yml', CUSTOM);
    project.write('next.yml', CUSTOM.replace('project.delete, invoice.read]', 'project.delete]'));
    const out = (line) => project.respo(line).stdout;
    expect(out('explain custom:* invoice.read')).to.include('custom:* -> invoice.read');
    expect(JSON.parse(out('explain member invoice.read --json')).rolesWith).to.eql([
      'billing',
      'custom:*',
    ]);
    expect(project.respo('explain custom:7 invoice.read').stderr).to.include('is in your database');
    expect(out('graph')).to.include('role_admin -. assigns .-> custom_roles');
    expect(out('graph --format dot')).to.include('"admin" -> "custom:*"');
    expect(out('graph --format csv')).to.match(
      /,custom:\*\r\n[^]*\ninvoice.read,,,,direct,,,,direct\r/,
    );
    expect(out('diff respo.yml next.yml')).to.equal('custom:*: changed\n  - invoice.read\n');
  });
});
