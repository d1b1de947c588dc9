// Mocha's usual report, and the counts in a file, so that the runs of several processes add up.
const { writeFileSync } = require('node:fs');
const { reporters } = require('mocha');

module.exports = class CountingReporter extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () =>
      writeFileSync(options.reporterOption.counts, JSON.stringify(runner.stats)),
    );
  }
};
