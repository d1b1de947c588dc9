// Chooses the test files, and groups them into the suites that each get a process.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { root, workspaces } from '../workspaces.mjs';

function testsIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) =>
      entry.isDirectory()
        ? !/^(node_modules$|dist$|\.)/.test(entry.name)
        : entry.name.endsWith('.test.ts'),
    )
    .flatMap((entry) => testsIn(join(path, entry.name)));
}

/** These start first, so that no core is idle while the last of them runs. */
const SLOWEST = [
  'test/adapters',
  'packages/service',
  'test/install',
  'packages/cli',
  'test/tables',
];

/** These run only copies of our builds, so recording their coverage would just slow them. */
const UNMEASURED = ['test/install'];

/**
 * One suite for each package and each folder of `test/`, since the ORMs keep global state.
 * `paths` are files or folders; none means every test.
 */
export function findSuites(paths) {
  const everything = [
    ...workspaces.map(({ folder }) => join(folder, 'test')),
    join(root, 'test'),
  ].filter((folder) => existsSync(folder));
  const groups = new Map();
  for (const file of new Set((paths.length > 0 ? paths : everything).flatMap(testsIn))) {
    const name = relative(root, file).split(sep).slice(0, 2).join('/');
    groups.set(name, [...(groups.get(name) ?? []), file].sort());
  }
  const suites = [...groups].flatMap(([name, files]) => [
    { name, files, env: {} },
    ...(name === 'test/adapters'
      ? [{ name: `${name} on TypeORM 0.3 and Drizzle 1.0`, files, env: { RESPO_TYPEORM: '0.3' } }]
      : []),
  ]);
  const isSlow = ({ name }) => Number(SLOWEST.includes(name));
  return suites
    .map((suite) => ({ ...suite, measured: !UNMEASURED.includes(suite.name) }))
    .sort((a, b) => isSlow(b) - isSlow(a));
}
