import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** The two packages that offer the library. A project that has both gets the first. */
const LIBRARIES = ['@respo/core', 'respo-rbac'] as const;
type Library = (typeof LIBRARIES)[number];

interface Manifest {
  readonly type?: string;
  readonly dependencies?: Partial<Record<string, string>>;
  readonly devDependencies?: Partial<Record<string, string>>;
  readonly peerDependencies?: Partial<Record<string, string>>;
}

// The file lies outside `rootDir`, so an import cannot reach it.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const own = require('../../package.json') as { name: string; version: string };

/** The version of this command. */
export const VERSION = own.version;

/** The package from which code in `folder` imports the library. */
export function libraryFor(folder: string): Library {
  // What is declared comes first, since a package that is only hoisted may go away.
  for (const { dependencies, devDependencies, peerDependencies } of manifestsAbove(folder)) {
    for (const declared of [dependencies, peerDependencies, devDependencies]) {
      const library = LIBRARIES.find((name) => declared?.[name] !== undefined);
      if (library) return library;
    }
  }
  const installed = LIBRARIES.find((name) => installedAt(folder, name));
  return installed ?? LIBRARIES.find((name) => name === own.name) ?? LIBRARIES[0];
}

/** The folder of a package that is installed for code in `folder`. Links are not followed. */
export function installedAt(folder: string, name: string): string | undefined {
  return foldersAbove(folder)
    .map((each) => join(each, 'node_modules', name))
    .find((path) => existsSync(path));
}

/** Whether Node reads a `.js` file in `folder` as an ES module. */
export function usesEsModules(folder: string): boolean {
  return manifestsAbove(folder)[0]?.type === 'module';
}

function manifestsAbove(folder: string): Manifest[] {
  return foldersAbove(folder).flatMap((each) => {
    try {
      return [
        {
          ...(JSON.parse(readFileSync(join(each, 'package.json'), 'utf8').trimStart()) as Manifest),
        },
      ];
    } catch {
      // Most folders have none, and a broken one is for npm to report.
      return [];
    }
  });
}

/** A folder and each one above it, the nearest first. */
export function foldersAbove(folder: string): string[] {
  const path = resolve(folder);
  return dirname(path) === path ? [path] : [path, ...foldersAbove(dirname(path))];
}
