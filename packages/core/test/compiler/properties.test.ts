import { expect } from 'chai';
import fc from 'fast-check';
import { RespoClient, RespoError } from '@respo/core';
import { compilePolicy, definePolicy, explain } from '@respo/core/compiler';
import { decodePolicy, parseYaml } from '@respo/core/internal';
import { parseAllDocuments, stringify } from 'yaml';
import { naiveModel, randomPolicy } from '../../../../test/support/random-policy';
import { EXAMPLE, times } from './example';

const check = (property, numRuns) => fc.assert(property, { seed: 20_240, numRuns });

/** The same policy with every list and every mapping in another order. */
function shuffled(value, random) {
  const shuffle = (items) =>
    items
      .map((item) => [random.next().value, item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return shuffle(value.map((item) => shuffled(item, random)));
  return Object.fromEntries(
    shuffle(Object.entries(value).map(([key, item]) => [key, shuffled(item, random)])),
  );
}

const PIECES = [
  ...'-:[]{},#&*!|>?\'"%@`\\ \t\n\r\0\xa0\ud800',
  '- ',
  ': ',
  '<<: ',
  '&a ',
  '*a',
  '---\n',
  '...\n',
  '!!map ',
  'null',
  'name: ',
  '.*',
];
const mutations = fc.array(
  fc.record({
    at: fc.noBias(fc.nat()),
    cut: fc.constantFrom(0, 0, 1, 3, 25),
    put: fc.constantFrom('', '', '', ...PIECES),
  }),
  { minLength: 1, maxLength: 3 },
);
const mutate = (text, edits) =>
  edits.reduce(
    (now, { at, cut, put }) =>
      now.slice(0, at % now.length) + put + now.slice((at % now.length) + cut),
    text,
  );

describe('the compiler, on random policies [slow]', () => {
  it('agrees with a naive reference', () => {
    check(
      fc.property(randomPolicy, (policy) => {
        const [model, naive] = [compilePolicy(stringify(policy)), naiveModel(policy)];
        expect([model.roles, model.permissions]).to.eql([naive.roles, naive.permissions]);
        for (const name of [...naive.roles, ...naive.formerNames]) {
          const client = new RespoClient(name);
          expect(client.permissions(model)).to.eql(naive.permissionsOf([name]));
          expect(model.roles.filter((role) => client.hasRole(role, model))).to.eql(
            naive.rolesOf([name]),
          );
          for (const other of naive.roles) {
            const add = expect(() => new RespoClient(name).addRole(other, model));
            if (naive.inConflict([name, other])) add.to.throw('nobody may hold both');
            else add.to.not.throw();
          }
        }
      }),
      300,
    );
  });

  it('gives the same bytes in any order, and from an object', () => {
    check(
      fc.property(randomPolicy, fc.infiniteStream(fc.noBias(fc.integer())), (policy, random) => {
        const other = compilePolicy(JSON.stringify(shuffled(policy, random)));
        expect(JSON.stringify(other)).to.equal(JSON.stringify(definePolicy(policy)));
      }),
      200,
    );
  });

  it('refuses a constraint exactly when a role breaks it', () => {
    check(
      fc.property(randomPolicy, (valid) => {
        fc.pre(valid.roles.length > 2);
        const policy = {
          ...valid,
          constraints: [{ exclusive: valid.roles.slice(0, 3).map(({ name }) => name) }],
        };
        const naive = naiveModel(policy);
        const compile = expect(() => definePolicy(policy));
        if (naive.roles.some((role) => naive.inConflict([role]))) compile.to.throw('holds both');
        else compile.to.not.throw();
      }),
      200,
    );
  });

  it('explains each grant by a shortest chain of true steps', () => {
    check(
      fc.property(randomPolicy, (policy) => {
        const [model, naive] = [definePolicy(policy), naiveModel(policy)];
        const held = policy.roles.slice(0, 2).map(({ name }) => name);
        const lengths = new Map(held.map((name) => [name, 1]));
        for (const [name, length] of lengths) {
          for (const next of naive.stepsFrom(name))
            if (!lengths.has(next)) lengths.set(next, length + 1);
        }
        for (const permission of naive.permissions) {
          const { granted, path } = explain(model, held, permission);
          expect([granted, path.length]).to.eql([
            lengths.has(permission),
            lengths.get(permission) ?? 0,
          ]);
          if (granted) expect(path.at(-1)).to.equal(permission);
          path.forEach((name, index) =>
            expect(index ? naive.stepsFrom(path[index - 1]) : held).to.include(name),
          );
        }
      }),
      200,
    );
  });

  it('answers a mutated policy with a model or a diagnostic, never another exception', () => {
    const texts = fc.oneof(
      fc.constantFrom(
        EXAMPLE,
        `x-a: &a {include: [default]}\n${EXAMPLE.replace('include: [default]', '<<: *a')}`,
      ),
      randomPolicy.map((policy) => stringify(policy)),
      randomPolicy.map((policy) => JSON.stringify(policy)),
    );
    const outcomes = new Set();
    check(
      fc.property(
        texts,
        mutations,
        fc.constantFrom('utf8', 'utf16le', 'latin1'),
        (text, edits, encoding) => {
          try {
            compilePolicy(Buffer.from(mutate(text, edits), encoding));
            outcomes.add('model');
          } catch (error) {
            if (!(error instanceof RespoError && error.code === 'ERR_RESPO_POLICY')) throw error;
            expect(error.diagnostics.map(({ severity }) => severity)).to.include('error');
            for (const { line, column, code } of error.diagnostics) {
              expect(Math.min(line, column)).to.be.at.least(1);
              outcomes.add(code);
            }
          }
        },
      ),
      2000,
    );
    expect([...outcomes]).to.include.members([
      'model',
      'syntax',
      'bad-name',
      'undeclared',
      'unknown-key',
      'wrong-type',
    ]);
  });
});

// Long lists are taken out of the parser piece by piece, which leans on how `yaml` builds its tree.
describe('long lists [slow]', () => {
  const documents = [
    times(
      450,
      (n) =>
        `- a${n} # c\n${n % 7 ? '' : `\n# d\n- k: [x, "y", z: w]\n  l:\n  - m\n  - n\n  - o\n  - p\n- - q\n`}`,
    ),
    `k: [${times(700, (n) => (n % 9 ? `a${n}, ` : `"b${n}", # c\n  {k: [x, y, z, w]}, [p, q], r: s, `))}]\n`,
  ];
  const plain = (node) =>
    node.items?.map(plain) ??
    (node.entries ? new Map(node.entries.map((entry) => entry.map(plain))) : node.text);
  const nullless = (value) =>
    value instanceof Map
      ? new Map([...value].map((entry) => entry.map(nullless)))
      : Array.isArray(value)
        ? value.map(nullless)
        : (value ?? '');

  it('are read, and refused, just as by yaml alone', () => {
    const edits = mutations.filter((list) =>
      list.every(({ put }) => !/[!*&<\r\0]|---|\.\.\./.test(put)),
    );
    const outcomes = new Set();
    check(
      fc.property(fc.constantFrom(...documents), edits, (document, list) => {
        const source = mutate(document, list);
        const [theirs] = parseAllDocuments(source, { schema: 'failsafe', uniqueKeys: false });
        const { text, report } = decodePolicy(source, 'list.yml');
        outcomes.add(theirs.errors.length > 0);
        if (theirs.errors.length > 0)
          expect(() => parseYaml(text, report)).to.throw('not valid YAML');
        else
          expect(plain(parseYaml(text, report))).to.eql(nullless(theirs.toJS({ mapAsMap: true })));
      }),
      150,
    );
    expect(outcomes.size).to.equal(2);
  });

  it('keep their anchors in the order of the file', () => {
    const filler = '- x\n'.repeat(1500);
    const source = `x-a: &p a.wrong\nx-b:\n- *p\n${filler}- &p a.b\n${filler}permissions: [*p]\nroles: []`;
    expect(compilePolicy(source).permissions).to.eql(['a.all', 'a.b']);
  });
});
