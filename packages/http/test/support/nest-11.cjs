// With `--require`, gives a test process Nest 11.
const { useLegacy } = require('../../../../test/support/legacy.cjs');

for (const name of ['common', 'core', 'platform-express']) useLegacy(`@nestjs/${name}`);
