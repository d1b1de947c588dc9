import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { ROOT } from './pages';

/** Compiles the blocks that have a title into a new folder, beside the example's model. The caller removes it. */
export function samplesFolder(blocks) {
  // Inside the checkout, where the samples' imports resolve.
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.cache/page-'));
  for (const { title, language, code } of blocks.filter(({ title }) => title)) {
    const compiled = transformSync(code, {
      loader: language,
      format: 'cjs',
      jsx: 'automatic',
      tsconfigRaw: {
        compilerOptions: { experimentalDecorators: true, useDefineForClassFields: false },
      },
    });
    writeFileSync(join(folder, title.replace(/\.\w+$/, '.js')), compiled.code);
  }
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ dependencies: { '@respo/core': '*' } }),
  );
  copyFileSync(join(ROOT, 'docs/examples/respo.yml'), join(folder, 'respo.yml'));
  execFileSync(process.execPath, [join(ROOT, 'packages/cli/bin/respo.js'), 'create'], {
    cwd: folder,
    stdio: 'pipe',
  });
  return folder;
}
