// Loaded into each process of a measured suite, to write V8's coverage of our builds for c8.
// NODE_V8_COVERAGE would also parse the source maps of all dependencies, and write them and their
// coverage: tens of megabytes a process. A child opts out with an empty RESPO_COVERAGE.
const { mkdirSync, writeFileSync } = require('node:fs');
const { Session } = require('node:inspector');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { isMainThread } = require('node:worker_threads');

const folder = process.env.RESPO_COVERAGE;
const packages = pathToFileURL(join(__dirname, '../../packages/')).href;
const isOurs = ({ url }) => url.startsWith(packages) && url.includes('/dist/cjs/');

if (folder && isMainThread) {
  mkdirSync(folder, { recursive: true });
  const session = new Session();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  // The session is with this very thread, so it answers before the process ends.
  process.on('exit', () =>
    session.post('Profiler.takePreciseCoverage', (error, coverage) => {
      if (error) throw error;
      const file = join(folder, `coverage-${process.pid}-${Date.now()}.json`);
      writeFileSync(file, JSON.stringify({ result: coverage.result.filter(isOurs) }));
    }),
  );
}
