import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { installed, ROOT } from '../../../test/support/checkout';
import { codeBlocks } from '../../../test/support/markdown';
import { scratchFolder } from './support/scratch';

function node(cwd, ...args) {
  const env = { ...process.env, RESPO_COVERAGE: '' };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    env,
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).to.equal(0);
  return stdout;
}

describe('Nest 11 [slow]', () => {
  it('passes the tests of Nest on Express', () => {
    const preload = ['--require', `${__dirname}/support/nest-11.cjs`];
    const version = node(ROOT, ...preload, '-p', 'require("@nestjs/core/package.json").version');
    expect(version).to.match(/^11\./);
    const files = [
      'every-framework',
      'nest',
      'nest-access',
      'nest-organisations',
      'nest-places',
      'nest-set-up',
      'refusals',
    ].map((name) => `${__dirname}/${name}.test.ts`);
    const mocha = [require.resolve('mocha/bin/mocha.js'), '--fail-zero', '--reporter', 'dot'];
    node(ROOT, ...mocha, ...preload, '--grep', 'Nest on Express', ...files);
  });

  describe('as a CommonJS application under Jest', () => {
    const path = scratchFolder(() => mkdtempSync(join(tmpdir(), 'respo-jest-')));

    before(() => {
      cpSync(`${__dirname}/jest-app`, path(), { recursive: true });
      // Ours are copied, so that they find this project's Nest and not the checkout's.
      for (const part of ['core/dist', 'core/package.json', 'http/dist', 'http/package.json']) {
        cpSync(join(ROOT, 'packages', part), path('node_modules/@respo', part), {
          recursive: true,
        });
      }
      cpSync(dirname(require.resolve('jose/package.json')), path('node_modules/jose'), {
        recursive: true,
      });
      const link = (from, name) => {
        mkdirSync(dirname(path('node_modules', name)), { recursive: true });
        symlinkSync(installed(name, from), path('node_modules', name), 'junction');
      };
      link('test/legacy', '@nestjs');
      for (const name of ['@jest', '@types/node', 'ts-jest', 'typescript', 'yaml', 'js-yaml'])
        link('test', name);
      const compilerOptions = {
        module: 'nodenext',
        target: 'es2023',
        types: ['node'],
        strict: true,
        isolatedModules: true,
        emitDecoratorMetadata: true,
        experimentalDecorators: true,
        skipLibCheck: true,
      };
      writeFileSync(path('tsconfig.json'), JSON.stringify({ compilerOptions }));
      writeFileSync(path('package.json'), '{}');
    });

    function jest(config, file) {
      writeFileSync(path('jest.config.js'), config);
      const options = [
        '--json',
        '--runInBand',
        '--testTimeout=100000',
        `--cacheDirectory=${path('cache')}`,
      ];
      return JSON.parse(node(path(), require.resolve('jest/bin/jest'), ...options, file))
        .numPassedTests;
    }

    it('runs with no setting for us', () => {
      expect(jest(`module.exports = { preset: 'ts-jest' };`, 'guards.spec.ts')).to.equal(1);
    });

    it("runs bearer with the manual's setting", () => {
      const { code } = codeBlocks('docs/tokens.md').find(({ title }) => title === 'jest.config.js');
      expect(jest(code, 'bearer.spec.ts')).to.equal(1);
    });
  });
});
