import Ajv from 'ajv';
import { expect } from 'chai';
import fc from 'fast-check';
import { compilePolicy } from '@respo/core/compiler';
import schema from '@respo/core/schema/respo.schema.json';
import { parse } from 'yaml';
import { randomPolicy } from '../../../../test/support/random-policy';
import { edited, EXAMPLE, ORGANISATION, problemsOf } from './example';
import { assigningPolicy } from './random-assigns';

const validate = new Ajv({ strict: true }).compile(schema);

/** Whether the compiler finds a fault of the kinds that a schema can see. */
function hasBadShape(policy) {
  try {
    compilePolicy(JSON.stringify(policy));
    return false;
  } catch ({ diagnostics }) {
    return diagnostics.some(
      ({ code, message }) => /key|wrong-type|bad-name/.test(code) || /at least two/.test(message),
    );
  }
}

/** The path of every value in a policy. */
function pathsIn(value, path = []) {
  const inner = typeof value === 'object' ? Object.keys(value) : [];
  return inner.flatMap((key) => [[...path, key], ...pathsIn(value[key], [...path, key])]);
}

describe('the JSON Schema', () => {
  it('accepts what the compiler accepts', () => {
    fc.assert(
      fc.property(fc.oneof(randomPolicy, assigningPolicy), (policy) => validate(policy)),
      { seed: 1, numRuns: 200 },
    );
    const loose =
      'x-a: 1\n$schema: s\npermissions: 1.10\nprinciples:\nroles: [{name: 007, include:, permissions: 1.10}, {name: true}]';
    for (const source of [EXAMPLE, ORGANISATION, loose]) {
      compilePolicy(source);
      expect(validate(parse(source)), JSON.stringify(validate.errors)).to.equal(true);
    }
  });

  it('has the keys of the compiler, for each kind of mapping', () => {
    const { permissions, principles, roles, constraints, tests } = schema.properties;
    const places = [
      ['roles:\n', 'roles:\nzzzzzz:\n', schema],
      ['Change any profile', 'a\n    zzzzzz:', permissions.anyOf[0].items.anyOf[1]],
      ['    then:', '    zzzzzz:\n    then:', principles.items],
      ['Runs the site', 'a\n    zzzzzz:', roles.items],
      ['[admin, auditor]', '[admin, auditor]\n    zzzzzz:', constraints.items],
      ['    can:', '    zzzzzz:\n    can:', tests.items],
    ];
    for (const [from, to, { properties }] of places) {
      const [, listed] = problemsOf(edited(from, to))
        .join('\n')
        .match(/Its keys are (.*)/);
      expect(listed.match(/\w+(?=")/g)).to.have.members(
        Object.keys(properties).filter((key) => key !== '$schema'),
      );
    }
  });

  it('agrees with the compiler when any value of an example is removed or replaced [slow]', () => {
    const values = [
      undefined,
      'admin',
      'user.update',
      'user.*',
      'Two Words',
      'Two  spaces',
      'org:a/B-c',
      'org:*',
      'org*',
      '*',
      '-a',
      'a:',
      'a'.repeat(129),
      {},
      { zzz: 1 },
      [[]],
      ['default'],
      ['user.*'],
      ['*'],
      [],
    ];
    const places = [
      ...pathsIn(parse(EXAMPLE)).map((path) => [EXAMPLE, path]),
      ...pathsIn(parse(ORGANISATION))
        .filter((path) => /assign/.test(path.join()))
        .map((path) => [ORGANISATION, path]),
    ];
    for (const [source, path] of places) {
      for (const value of values) {
        const policy = parse(source);
        const parent = path.slice(0, -1).reduce((inner, key) => inner[key], policy);
        if (value === undefined && Array.isArray(parent)) parent.splice(path.at(-1), 1);
        else parent[path.at(-1)] = value;
        const isValid = validate(JSON.parse(JSON.stringify(policy)));
        // Only the schema counts a repeat as a matter of shape.
        if (validate.errors?.some(({ keyword }) => keyword === 'uniqueItems'))
          problemsOf(JSON.stringify(policy));
        else
          expect(isValid, `${path.join('/')} = ${JSON.stringify(value)}`).to.equal(
            !hasBadShape(policy),
          );
      }
    }
  });
});
