import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import current from 'typescript';
import { ROOT } from '../../../test/support/checkout';
import { compilerHost } from '../../../test/support/compiler-host';
import { requireLegacy } from '../../../test/support/legacy.cjs';
import { scratchFolder } from './support/scratch';

describe('each entry', () => {
  for (const [entry, packages] of Object.entries({
    express: [],
    fastify: [],
    fetch: [],
    hono: [],
    bearer: ['jose'],
    nest: ['@nestjs/common', '@nestjs/core'],
  })) {
    it(`/${entry} needs ${['core', ...packages].join(', ')} and nothing else, not even Node`, () => {
      for (const format of ['cjs', 'esm']) {
        const file = join(ROOT, 'packages/http/dist', format, entry);
        const { metafile } = buildSync({
          entryPoints: [file],
          bundle: true,
          packages: 'external',
          write: false,
          metafile: true,
        });
        const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
        expect([...new Set(imports.map(({ path }) => path))]).to.have.members([
          '@respo/core',
          ...packages,
        ]);
      }
    });
  }

  it('gives the same functions to import and to require', () => {
    const script = `
      import { createRequire } from 'node:module';
      for (const entry of ['express', 'fastify', 'fetch', 'hono', 'bearer', 'nest']) {
        const imported = await import('@respo/http/' + entry);
        const required = createRequire(import.meta.url)('@respo/http/' + entry);
        console.log(Object.keys(required).filter((name) => imported[name] === required[name]).sort().join());
      }`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', script], {
      cwd: ROOT,
      encoding: 'utf8',
    });
    expect(output.trim().split(/\r?\n/)).to.deep.equal([
      ...Array(4).fill('createGuards'),
      'InvalidToken,bearer',
      'AccessOf,Public,RequirePermission,RequireRole,RequireUser,RespoGuard,RespoModule,createDecorators',
    ]);
  });

  it('can be imported where require cannot load an ES module, as in Node 22.0 to 22.11', () => {
    const script = `
      import { bearer } from '@respo/http/bearer';
      import { createGuards } from '@respo/http/fetch';
      import { RespoGuard } from '@respo/http/nest';
      import { definePolicy } from '@respo/core/compiler';
      const model = definePolicy({ permissions: [], roles: [] });
      const { requireUser } = createGuards({ model, getUser: bearer({ key: 'x'.repeat(40) + '!' }) });
      const request = new Request('http://blog.test', { headers: { authorization: 'Bearer abc' } });
      console.log((await requireUser(() => {})(request)).status, RespoGuard.name);`;
    const flags = ['--no-experimental-require-module', '--input-type=module'];
    const options = { cwd: ROOT, encoding: 'utf8' };
    expect(execFileSync(process.execPath, [...flags, '-e', script], options)).to.match(
      /^401 RespoGuard\s+$/,
    );
  });
});

describe('the declarations [slow]', () => {
  const path = scratchFolder();

  for (const ts of [requireLegacy('typescript'), current]) {
    for (const [module, moduleResolution, endings] of [
      ['nodenext', 'nodenext', ['cts', 'mts']],
      ['esnext', 'bundler', ['ts']],
    ]) {
      it(`pass TypeScript ${ts.versionMajorMinor} with ${moduleResolution}, and refuse mistakes`, () => {
        const files = endings.map((ending) => path(`usage.${ending}`));
        for (const file of files) copyFileSync(`${__dirname}/types/usage.ts`, file);
        const settings = {
          module,
          moduleResolution,
          target: 'es2022',
          lib: ['es2023'],
          types: ['node'],
          strict: true,
          esModuleInterop: true,
          experimentalDecorators: true,
        };
        const { options } = ts.convertCompilerOptionsFromJson(settings, ROOT);
        const program = ts.createProgram(files, options, compilerHost(ts, options));
        // Our declarations are checked in full. Those of the frameworks are not ours to mend.
        const ours = program
          .getSourceFiles()
          .filter(({ fileName }) => !fileName.includes('/node_modules/'));
        expect(ours.map(({ fileName }) => fileName).join()).to.include(
          'dist/cjs/nest/options.d.ts',
        );
        const errors = ours.flatMap((file) => [
          ...program.getSyntacticDiagnostics(file),
          ...program.getSemanticDiagnostics(file),
        ]);
        expect(ts.formatDiagnostics(errors, ts.createCompilerHost({}))).to.equal('');
      });
    }
  }
});
