// The tests import the build. Stryker changes the source, so this sends those imports there.
const Module = require('node:module');
const { join } = require('node:path');
const { exports: entries } = require('../../packages/core/package.json');

const source = join(__dirname, '../../packages/core/src');
const resolve = Module._resolveFilename;

Module._resolveFilename = function (request, ...rest) {
  const entry = /^@respo\/core(\/.+)?$/.exec(request);
  const built = entry ? entries[`.${entry[1] ?? ''}`].default : request;
  const file = /^\.[./]*\/dist\/cjs\/(.+)\.js$/.exec(built)?.[1];
  return resolve.call(this, file ? join(source, `${file}.ts`) : request, ...rest);
};

// Tests on the real policies would take too long for each mutant.
delete process.env.RESPO_POLICIES_DIR;
