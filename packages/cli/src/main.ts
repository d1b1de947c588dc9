import { run } from './program.js';

void run(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
  // A database that does not answer would keep the process alive. But an exit must not cut off what a pipe has yet to take.
  const isFlushed = (): boolean =>
    process.stdout.writableLength + process.stderr.writableLength === 0;
  setInterval(() => isFlushed() && process.exit(), 200).unref();
});
