// Holds the last `npm run coverage` to its bounds: all of core, and 95% of each other package's lines.
import { relative, sep } from 'node:path';
import { readJson, root, workspaces } from './workspaces.mjs';

/** A file of types alone compiles to nothing that could be run. */
const hasCode = (path) =>
  readJson(path.replace('/src/', '/dist/cjs/').replace(/ts$/, 'js.map')).mappings !== '';

/** For each line and each branch of a file: where it starts, and whether it ran. */
const measures = {
  lines: ({ s, statementMap }) =>
    Object.entries(s).map(([id, runs]) => ({ line: statementMap[id].start.line, runs })),
  branches: ({ b, branchMap }) =>
    Object.entries(b).map(([id, [runs]]) => ({ line: branchMap[id].loc.start.line, runs })),
};

const files = Object.values(readJson('coverage/coverage-final.json'))
  .map((file) => ({ ...file, path: relative(root, file.path).replaceAll(sep, '/') }))
  .filter(({ path }) => path.includes('/src/') && hasCode(path));

for (const { name } of workspaces) {
  const own = files.filter(({ path }) => path.startsWith(`packages/${name}/`));
  const bounds = name === 'core' ? { lines: 100, branches: 100 } : { lines: 95 };
  for (const [kind, bound] of Object.entries(bounds)) {
    const all = own.flatMap(measures[kind]);
    const covered = all.filter(({ runs }) => runs > 0).length;
    const met = all.length > 0 && covered * 100 >= all.length * bound;
    const percent = Math.floor((covered / all.length) * 1000) / 10;
    console.log(`${name}: ${covered} of ${all.length} ${kind}, ${percent}% (needs ${bound}%)`);
    if (met) continue;
    process.exitCode = 1;
    for (const file of own) {
      const missed = measures[kind](file).filter(({ runs }) => runs === 0);
      if (missed.length > 0) console.log(`  ${file.path}: ${missed.map(({ line }) => line)}`);
    }
  }
}
