// npm run set-up [-- GOAL]
// Lets each npm script work alone on a fresh clone: installs what its goal needs, if that is missing, and builds.
import { buildDrivers } from './set-up/drivers.mjs';
import { install, isInstalled } from './set-up/install.mjs';
import { linkTools, SHARED } from './set-up/link-tools.mjs';
import { node } from './set-up/run.mjs';

function installRoot() {
  if (!isInstalled('.')) install('.', 'the ORMs and what the build needs: about half a minute');
}

function example() {
  installRoot();
  node('scripts/build.mjs', 'core', 'typeorm', 'sequelize', 'drizzle');
}

function tools() {
  installRoot();
  if (!isInstalled('test', SHARED)) install('test', 'the test tools: a minute or two');
  linkTools();
  node('scripts/build.mjs');
}

function drivers() {
  tools();
  buildDrivers();
}

function tests() {
  const first = isInstalled('test', SHARED) ? '' : ', after about 4 minutes to install and build';
  console.error(`All the tests take about 13 minutes on 2 cores${first}.`);
  drivers();
}

const GOALS = { example, tools, drivers, tests };
const [goal = 'drivers'] = process.argv.slice(2);
if (!Object.hasOwn(GOALS, goal)) {
  console.error(`The goals are ${Object.keys(GOALS).join(', ')}.`);
  process.exit(2);
}
GOALS[goal]();
