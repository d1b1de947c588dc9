import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { manifestOf, ROOT, WORKSPACES } from './project';

const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');

describe('the manifests', () => {
  const root = manifestOf('.');
  const library = WORKSPACES.map(manifestOf).filter(({ name }) => name !== '@respo/service');

  for (const field of ['dependencies', 'peerDependencies']) {
    it(`respo-rbac has the ${field} of the packages that it holds`, () => {
      const theirs = library
        .flatMap((manifest) => Object.entries(manifest[field] ?? {}))
        .filter(([name]) => !name.startsWith('@respo/'));
      expect(root[field]).to.deep.equal(Object.fromEntries(theirs));
    });
  }

  for (const folder of ['.', ...WORKSPACES]) {
    const { name, version, dependencies, peerDependencies } = manifestOf(folder);

    it(`${name} has the version that lerna has`, () => {
      expect(version).to.equal(JSON.parse(read('lerna.json')).version);
    });

    it(`${name} declares every package that its code and types import`, () => {
      const imported = readdirSync(join(ROOT, folder, 'dist'), { recursive: true })
        .filter((file) => /\.(js|ts)$/.test(file))
        // The scanner would take a method named `require` for an import.
        .map((file) => read(folder, 'dist', file).replaceAll('.require(', '.method('))
        .flatMap((code) => ts.preProcessFile(code, true, true).importedFiles)
        .map(({ fileName }) => fileName)
        .filter((specifier) => !/^[.#]/.test(specifier) && !isBuiltin(specifier))
        .map((specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
      const declared = { ...dependencies, ...peerDependencies };
      expect([...new Set(imported)].filter((other) => !(other in declared))).to.deep.equal([]);
    });
  }

  it('the lockfile names no registry, so that it installs from any', () => {
    expect(read('package-lock.json').match(/"resolved": "\w+:.*/g)).to.equal(null);
  });
});
