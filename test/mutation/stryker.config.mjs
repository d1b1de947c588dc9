// `npm run test:mutation` changes the code that decides who may do what, one fault at a time, and
// counts the faults that the unit tests notice. `-- --mutate FILE` takes one file.
export default {
  mutate: [
    'packages/core/src/*.ts',
    'packages/core/src/adapter/{journal,merge,save-row,steps,tracker}.ts',
    'packages/core/src/compiler/{bitmap,build-model,constraints,hierarchy,principles}.ts',
  ],
  testRunner: 'mocha',
  mochaOptions: {
    require: ['./test/support/register.cjs', './test/mutation/from-source.cjs'],
    // The compiler's other tests take seconds each, which is too long for every mutant.
    spec: [
      'packages/core/test/*.test.ts',
      'packages/core/test/adapter/*.test.ts',
      'packages/core/test/compiler/diagnostics.test.ts',
      'packages/core/test/compiler/language.test.ts',
    ],
    grep: '^(?!.*(1,000 errors|take minutes|5,000 principles))',
  },
  ignorePatterns: ['dist', '/.cache', '/coverage', '/test/legacy'],
  disableTypeChecks: false,
  concurrency: 1,
  // Some tests compile a model as they load, so each mutant would otherwise need a new process.
  ignoreStatic: true,
  // A mutant that allocates for ever should die soon, and not take the machine's memory.
  testRunnerNodeArgs: ['--max-old-space-size=512'],
  timeoutMS: 3000,
  cleanTempDir: 'always',
  reporters: ['clear-text', 'progress-append-only', 'html', 'json'],
  clearTextReporter: { reportTests: false, logTests: false },
  thresholds: { high: 95, low: 90, break: 90 },
};
