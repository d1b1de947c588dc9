// `npm run test:mutation [-- PART...]` has Stryker put one fault at a time into the code that decides
// who may do what, and fails unless the unit tests notice 90% of them. Reports go to reports/mutation.
import { Stryker } from '@stryker-mutator/core';

/** Each part runs only its own tests. Nearly every test compiles a policy, so all would take an hour. */
const PARTS = {
  runtime: { source: '*.ts', tests: ['*.test.ts', 'adapter/{kit,tracker}.test.ts'] },
  merge: {
    source: 'adapter/{column/{merge,steps,tracker},save/{journal,save-row,statements}}.ts',
    tests: ['adapter/*.test.ts'],
  },
  resolution: {
    source: 'compiler/**/{bitmap,build-model,constraints,hierarchy,principles}.ts',
    tests: [
      'resolution-edges.test.ts',
      'resolution.test.ts',
      'compiler/diagnostics.test.ts',
      'compiler/language.test.ts',
    ],
  },
};

const optionsFor = (name, { source, tests }) => ({
  mutate: [`packages/core/src/${source}`],
  testRunner: 'mocha',
  mochaOptions: {
    require: ['./test/support/register.cjs', './test/mutation/from-source.cjs'],
    spec: tests.map((file) => `packages/core/test/${file}`),
    // These three take too long to run for every mutant.
    grep: '^(?!.*(1,000 errors|take minutes|5,000 principles))',
  },
  ignorePatterns: ['dist', '.cache', '/coverage', '/test/legacy'],
  // Below the tools, where the copy of the checkout finds them.
  tempDirName: 'test/.cache/stryker',
  disableTypeChecks: false,
  cleanTempDir: 'always',
  concurrency: 1,
  // The compiler's tests compile as they load. Without this, its mutants would crash that and not count.
  ignoreStatic: name === 'resolution',
  // A mutant that allocates for ever should die soon, and not take the machine's memory.
  testRunnerNodeArgs: ['--max-old-space-size=512'],
  timeoutMS: 3000,
  reporters: ['clear-text', 'progress-append-only', 'html', 'json'],
  clearTextReporter: { reportTests: false, logTests: false },
  htmlReporter: { fileName: `reports/mutation/${name}.html` },
  jsonReporter: { fileName: `reports/mutation/${name}.json` },
});

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!names.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

const mutants = [];
for (const name of names) {
  mutants.push(...(await new Stryker(optionsFor(name, PARTS[name])).runMutationTest()));
}
const count = (...statuses) => mutants.filter(({ status }) => statuses.includes(status)).length;
const killed = count('Killed', 'Timeout');
const total = killed + count('Survived', 'NoCoverage');
console.log(`${killed} of ${total} mutants killed: ${((100 * killed) / total).toFixed(1)}%`);
process.exitCode = killed / total >= 0.9 ? 0 : 1;
