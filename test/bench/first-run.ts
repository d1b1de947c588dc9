// `npm run bench:first-run [-- ROUNDS]` times what a newcomer waits for, from a clone of the last commit.
// Each run has an empty npm cache and no compiler. It fails if a median is over its bound.
import { pathToFileURL } from 'node:url';
import { BareMachine } from '../install/bare-machine';
import { Project, ROOT } from '../install/project';

const rounds = Number(process.argv[2] ?? 3);
if (!Number.isInteger(rounds) || rounds < 1) {
  console.error('The number of rounds must be a whole number, from 1 on.');
  process.exit(2);
}

const COMMANDS = [
  {
    name: 'npm start, on a fresh clone',
    bound: 60,
    prepare: (project) => project.run('git', ['clone', '--quiet', ROOT, '.']),
    args: ['start'],
  },
  {
    name: 'npm install, by git URL',
    bound: 90,
    prepare: (project) => project.write('package.json', '{}'),
    args: ['install', `git+${pathToFileURL(ROOT)}`],
  },
];

function secondsOf({ prepare, args }) {
  const scratch = new Project();
  try {
    const { env } = new BareMachine(scratch.path('machine'));
    const project = new Project(scratch.path('project'));
    prepare(project);
    const started = performance.now();
    project.run('npm', args, { env });
    return (performance.now() - started) / 1000;
  } finally {
    scratch.remove();
  }
}

for (const command of COMMANDS) {
  const times = Array.from({ length: rounds }, () => secondsOf(command)).sort((a, b) => a - b);
  const median = times[Math.floor(rounds / 2)];
  const range = `${times[0].toFixed(0)} to ${times.at(-1).toFixed(0)}`;
  console.log(
    `${command.name}: ${median.toFixed(0)} s (${range}); the bound is ${command.bound} s`,
  );
  if (median > command.bound) process.exitCode = 1;
}
