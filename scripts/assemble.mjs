// npm installs only a repository's root from a git URL, so the root package, respo-rbac, holds a copy
// of the library: dist/<format>/<package>, with the imports between packages rewritten.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import ts from 'typescript';
import { readJson, root, workspaces } from './workspaces.mjs';

const library = workspaces.filter(({ name }) => name !== 'service');
const { imports } = readJson('package.json');

function write(path, text, mode) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), text, { mode });
}

/** What `specifier` must become in the file at `path`. */
function translate(specifier, path, format) {
  const relativeTo = (target) =>
    posix.relative(posix.dirname(path), target).replace(/^(?!\.)/, './');
  if (/^(\.\.|@respo)\/.*package\.json$/.test(specifier)) return relativeTo('package.json');
  const [, inCommonJs] = /^\.\.\/\.\.\/cjs\/(.+)/.exec(specifier) ?? [];
  if (inCommonJs) return relativeTo(`dist/cjs/${path.split('/')[2]}/${inCommonJs}`);
  const [, name, subpath = ''] = /^@respo\/([^/]+)(.*)$/.exec(specifier) ?? [];
  if (!name) return specifier;
  // A bundler gives the user core's ES modules. With a relative path, an adapter would bring a second core.
  const alias = `#${name}${subpath}`;
  if (format === 'cjs' && path.endsWith('.js') && alias in imports) return alias;
  const entry = library.find((each) => each.name === name)?.manifest.exports[`.${subpath}`];
  if (!entry) throw new Error(`${path} imports ${specifier}, which respo-rbac does not hold.`);
  const home = format === 'import' ? 'cjs' : format;
  return relativeTo(entry.default.replace('./dist/cjs', `dist/${home}/${name}`));
}

/** Rewrites imports only: the same names in messages and in generated code stay as they are. */
function rewrite(code, path, format) {
  const found = ts.preProcessFile(code, true, true).importedFiles.sort((a, b) => b.pos - a.pos);
  for (const { fileName, pos } of found) {
    const start = code.indexOf(fileName, pos);
    const end = start + fileName.length;
    code = code.slice(0, start) + translate(fileName, path, format) + code.slice(end);
  }
  return code.replace(/^\/\/# sourceMappingURL=.*$/m, '');
}

rmSync(join(root, 'dist'), { recursive: true, force: true });
for (const format of ['cjs', 'esm', 'import']) {
  for (const { name, folder, manifest } of library) {
    // `import` holds the ES modules that Node itself loads. They share its one core, which is CommonJS.
    if (format === 'import' && !manifest.exports['.']?.import) continue;
    const built = join(folder, 'dist', format === 'cjs' ? 'cjs' : 'esm');
    if (!existsSync(built)) continue;
    for (const file of readdirSync(built, { recursive: true })) {
      if (!/\.(js|d\.ts)$/.test(file)) continue;
      const path = `dist/${format}/${name}/${file.replaceAll(sep, '/')}`;
      write(path, rewrite(readFileSync(join(built, file), 'utf8'), path, format));
    }
  }
}
for (const format of ['esm', 'import']) {
  write(`dist/${format}/package.json`, JSON.stringify({ type: 'module', sideEffects: false }));
}
cpSync(join(root, 'packages/core/schema'), join(root, 'schema'), { recursive: true });
write('dist/respo.js', "#!/usr/bin/env node\nrequire('./cjs/cli/main.js');\n", 0o755);
