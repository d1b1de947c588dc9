// Lets Node run the tests' TypeScript. Child processes load it too, with `--require`.
process.env.TSX_TSCONFIG_PATH = require.resolve('../tsconfig.json');
require('tsx/cjs');
delete process.env.TSX_TSCONFIG_PATH;
