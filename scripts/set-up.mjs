// npm run set-up [-- GOAL]
// Lets each npm script work alone on a fresh clone: installs what its goal needs, if that is missing, and builds.
import { buildDrivers } from './set-up/drivers.mjs';
import { install, isInstalled } from './set-up/install.mjs';
import { node } from './set-up/run.mjs';
import { hideTools, showTools } from './set-up/tools.mjs';

function installRoot() {
  if (!isInstalled('test')) hideTools();
  if (!isInstalled('.')) install('.', 'the ORMs and what the build needs: about half a minute');
}

function example() {
  installRoot();
  node('scripts/build.mjs', 'core', 'typeorm', 'sequelize', 'drizzle');
}

function saas() {
  installRoot();
  node('scripts/build.mjs', 'core', 'http', 'drizzle');
}

function tools() {
  installRoot();
  if (!isInstalled('test')) install('test', 'the test tools: a minute or two');
  showTools();
  node('scripts/build.mjs');
}

function drivers() {
  tools();
  buildDrivers();
}

const GOALS = { example, saas, tools, drivers };
const [goal = 'drivers'] = process.argv.slice(2);
if (!Object.hasOwn(GOALS, goal)) {
  console.error(`The goals are ${Object.keys(GOALS).join(', ')}.`);
  process.exit(2);
}
GOALS[goal]();
