import { run } from './program.js';

// Not `process.exit`, which would cut off output that a pipe has not taken yet.
void run(process.argv.slice(2)).then((status) => (process.exitCode = status));
