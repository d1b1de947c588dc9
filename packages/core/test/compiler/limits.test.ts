import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { RespoClient } from '@respo/core';
import { compilePolicy, definePolicy, explain } from '@respo/core/compiler';
import { compileTree, decodePolicy, LIMITS, parseYaml } from '@respo/core/internal';
import { parse } from 'yaml';
import { EXAMPLE, expectProblems, thrownBy, times } from './example';

const MIB = 2 ** 20;
const chain = (count, last = '') =>
  `permissions: [a.b]\nroles:\n- {name: r0, permissions: a.b${last}}\n${times(count - 1, (n) => `- {name: r${n + 1}, include: r${n}}\n`)}`;
const permissions = (count) => `roles: []\npermissions:\n${times(count, (n) => `- a.p${n}\n`)}`;

/** Runs `body` with a limit lowered, where reaching the true one would take most of a minute. */
function withLimit(name, value, body) {
  const saved = LIMITS[name];
  LIMITS[name] = value;
  try {
    body();
  } finally {
    LIMITS[name] = saved;
  }
}

describe('limits [slow]', () => {
  it('compiles a chain of 10,000 roles', () => {
    const model = compilePolicy(chain(10_000));
    expect(new RespoClient('r9999').hasRole('r0', model)).to.equal(true);
    expect(new RespoClient('r5000').hasRole('r5001', model)).to.equal(false);
    expect(explain(model, ['r9999'], 'a.b').path).to.have.length(10_001);
  });

  it('prints a cycle of 10,000 roles', () => {
    expectProblems(
      chain(10_000, ', include: r9999'),
      '4:23 cycle … r0 -> r9999 -> r9998 … r2 -> r1 -> r0.',
    );
  });

  it('refuses 10,001 roles', () => expectProblems(chain(10_001), '10003:3 limit … 10,000 roles'));

  it('takes 100,000 permissions, and refuses more without reading to the end', () => {
    expect(compilePolicy(permissions(100_000)).permissions).to.have.length(100_001);
    expectProblems(`${permissions(102_000)}]]]`, '100003:3 limit … 100,000 permissions');
  });

  it('takes 32 MiB, and refuses a byte more', () => {
    const full = `${EXAMPLE}#`.padEnd(32 * MIB, 'x');
    expect(compilePolicy(full).roles).to.have.length(4);
    for (const source of [`${full}x`, Buffer.from(`${full}x`), `${full.slice(0, -1)}é`]) {
      expectProblems(source, '1:1 limit … 32 MiB');
    }
  });

  it('tells the command how far each long step has come', () => {
    const { text, report } = decodePolicy(chain(500), 'chain.yml');
    const steps = { reading: [], resolving: [] };
    report.onProgress = (step, done) => steps[step].push(done);
    compileTree(parseYaml(text, report), report);
    for (const done of Object.values(steps)) {
      expect(done).to.eql(done.toSorted((a, b) => a - b));
      expect(done.at(-1)).to.be.within(0.7, 1);
    }
  });

  it('refuses one huge value', () =>
    expectProblems(`x-a: "${'x'.repeat(4 * MIB)}"`, '1:6 limit … 4 MiB'));

  it('takes many aliases, and refuses those that expand past the limits', () => {
    const shared = `permissions: &all [a.b]\nroles:\n${times(500, (n) => `- {name: r${n}, permissions: *all}\n`)}`;
    expect(compilePolicy(shared).rolesWith('a.b')).to.have.length(500);
    for (const level of [
      (n) => `[${`*a${n},`.repeat(9)}]`,
      (n) => `{<<: [${`*a${n},`.repeat(9)}]}`,
    ]) {
      const bomb = `x-0: &a0 {a: b}\n${times(30, (n) => `x-${n + 1}: &a${n + 1} ${level(n)}\n`)}${EXAMPLE}`;
      expectProblems(bomb, '9: … Aliases expand the policy past the limit');
    }
  });

  it('refuses absurd nesting', () => {
    for (const opening of ['[', '{a: ', '- ', '? '])
      expectProblems(opening.repeat(100_000), '1: … nested deeper');
  });

  it('refuses what would fill the memory within those limits', () => {
    withLimit('values', 50, () => {
      expectProblems(`x-a: [${'a,'.repeat(60)}]`, '1: … 50 values');
      expect(
        thrownBy(() => definePolicy({ permissions: Array(60).fill('a.b'), roles: [] })).message,
      ).to.include('50 values');
    });
    withLimit('tokens', 10_000, () => {
      expectProblems(`x-a: {${times(5000, (n) => `k${n}: v,`)}}`, '1: … 10,000 tokens');
      expect(compilePolicy(permissions(20_000)).permissions).to.have.length(20_001);
    });
    withLimit('model', 10, () =>
      expectProblems(EXAMPLE, '1:1 limit: The compiled model would be larger'),
    );
  });

  describe('in a text that is slow to read', () => {
    /** Runs `body` with these limits, and with the survey of the whole text at its first lexeme. */
    const surveyed = (limits, body) =>
      Object.entries({ unsurveyed: 1, ...limits }).reduce(
        (inner, [name, value]) =>
          () =>
            withLimit(name, value, inner),
        body,
      )();
    const refusal = (source) => {
      const { text, report } = decodePolicy(source, 'long.yml');
      report.onProgress = () => expect.fail('The text was read on.');
      return thrownBy(() => parseYaml(text, report)).message;
    };
    const LONG = `x-a: # a list\n${'- a\n'.repeat(1000)}`;

    for (const [what, limits, rest, message] of [
      ['values', { values: 1500 }, `x-b: [${'[a],'.repeat(200)}]`, '1,500 values'],
      ['aliases as values', { values: 1500 }, `x-b: [&a a, ${'*a,'.repeat(600)}]`, '1,500 values'],
      ['tagged values', { values: 1500 }, `x-b: !t [${'!t a,'.repeat(600)}]`, '1,500 values'],
      ['empty values', { values: 1500 }, `x-b:\n${'-\n'.repeat(600)}`, '1,500 values'],
      ['roles', { roles: 2 }, 'roles: [a, b, c]', '2 roles'],
      ['permissions', { permissions: 2 }, 'permissions: [a, b, c]', '2 permissions'],
      ['a long value', { text: 9 }, 'x-b: abcdefghij', 'is longer'],
      ['nesting', {}, `x-b: ${'['.repeat(70)}${']'.repeat(70)}`, 'nested deeper'],
      ['nesting past the stack', {}, `x-b: ${'['.repeat(100_000)}`, 'nested deeper'],
      ['blank lines', { tokens: 5000 }, '\n'.repeat(6000), '5,000 tokens'],
      ['keys', { tokens: 5000 }, times(2000, (n) => `k${n}: v\n`), '5,000 tokens'],
      [
        'aliases of lists',
        { bytes: 9000 },
        `x-b: &b [${'b,'.repeat(500)}]\nx-c: [${'*b,'.repeat(9)}]`,
        'Aliases expand',
      ],
      [
        'aliases of text',
        { bytes: 9000 },
        `x-b: &b ${'b'.repeat(999)}\nx-c: [${'*b,'.repeat(20)}]`,
        'Aliases expand',
      ],
    ]) {
      it(`refuses ${what} at its end without reading up to there`, () =>
        surveyed(limits, () => expect(refusal(LONG + rest)).to.include(message)));
    }

    it('counts no more than the exact reading does', () => {
      const documents = [
        EXAMPLE,
        JSON.stringify(parse(EXAMPLE)),
        `${LONG}x-b: &b [a, {b: c}, d: e]\nx-c: *b\nx-d:\n-\n- - x   \n- &k k: v\n`,
        `x-a: |\n${'  - a, b\n'.repeat(500)}# ${'a, '.repeat(500)}\nx-b: "${'[a], '.repeat(500)}"`,
      ];
      for (const source of documents) {
        const reads = (limits) => {
          const { text, report } = decodePolicy(source, 'a.yml');
          try {
            surveyed(limits, () => parseYaml(text, report));
            return true;
          } catch {
            return false;
          }
        };
        let values = 2 ** 11;
        for (let step = 2 ** 10; step >= 1; step /= 2)
          if (reads({ unsurveyed: Infinity, values: values - step })) values -= step;
        expect([reads({ values }), reads({ values: values - 1 })]).to.eql([true, false]);
      }
      surveyed({ tokens: 5000 }, () => {
        expect(compilePolicy(permissions(5000)).permissions).to.have.length(5001);
        expect(
          compilePolicy(`roles: []\npermissions: [${times(5000, (n) => `p${n},`)}]`).permissions,
        ).to.have.length(5000);
      });
    });

    it('leaves a text that is not YAML to the exact reading', () =>
      surveyed({}, () => expectProblems('permissions: [a\nroles: []', '1:14 syntax')));
  });

  it('refuses 30 MiB of permissions within a heap of 256 MB', () => {
    const script = `
      const text = 'permissions:\\n' + '- a.b\\n'.repeat(5 * 2 ** 20);
      try { require('@respo/core/compiler').compilePolicy(text) } catch (error) { console.log(error.message) }`;
    const { stdout } = spawnSync(process.execPath, ['--max-old-space-size=256', '-e', script], {
      cwd: __dirname,
      encoding: 'utf8',
      env: { ...process.env, RESPO_COVERAGE: '' },
    });
    expect(stdout).to.include('limit of 100,000 permissions');
  });
});
