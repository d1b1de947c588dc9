// Mocha's usual report, and the counts in a file, so that the runs of several processes add up.
// For progress.mjs, another file gets the number of tests, and then a mark as each one ends.
const { appendFileSync, writeFileSync } = require('node:fs');
const { reporters } = require('mocha');

module.exports = class CountingReporter extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    const { counts, marks } = options.reporterOption;
    runner.once('start', () => writeFileSync(marks, `${runner.total}\n`));
    runner.on('test end', () => appendFileSync(marks, '.'));
    runner.on('fail', () => appendFileSync(marks, 'F'));
    runner.once('end', () => writeFileSync(counts, JSON.stringify(runner.stats)));
  }
};
