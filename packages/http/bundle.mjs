// Writes what Node's `import` loads for the entries that need an ES module: jose, or Nest 12.
// It hands over the CommonJS build, so that `import` and `require` share one copy of each class.
// Where `require` cannot load an ES module, as in Jest and in Node 22.0 to 22.11, it hands over the other.
import { mkdirSync, writeFileSync } from 'node:fs';

const ENTRIES = {
  bearer: { path: 'bearer.js', names: ['bearer', 'InvalidToken'] },
  nest: {
    path: 'nest/index.js',
    names: [
      'AccessOf',
      'createDecorators',
      'Public',
      'RequirePermission',
      'RequireRole',
      'RequireUser',
      'RespoGuard',
      'RespoModule',
    ],
  },
};

const folder = new URL('dist/esm/node/', import.meta.url);
mkdirSync(folder, { recursive: true });
for (const [entry, { path, names }] of Object.entries(ENTRIES)) {
  const code = `import { createRequire } from 'node:module';
import * as modules from '../${path}';

let api = modules;
try {
  const require = createRequire(import.meta.url);
  api = require('../../cjs/${path}');
} catch {
  // The same code has just loaded as ES modules, so only the way of loading can have failed.
}
export const { ${names.join(', ')} } = api;
export default api;
`;
  const types = `import * as api from '../../cjs/${path}';
export * from '../../cjs/${path}';
export default api;
`;
  writeFileSync(new URL(`${entry}.js`, folder), code);
  writeFileSync(new URL(`${entry}.d.ts`, folder), types);
}
