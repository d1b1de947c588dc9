// Where the time goes, by function: in a check on a cell that no cache has, and in loading rows through TypeORM.
// npm run bench -- profile [--quick]
import assert from 'node:assert/strict';
import { Session } from 'node:inspector/promises';
import { basename } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { RespoClient } from '@respo/core';
import { compilePolicy } from '@respo/core/compiler';
import { fill, ORMS } from './database-parts/orms';
import { generatedPolicy } from './peers/generated-policy';
import { workloadOf } from './peers/workload';
import { quick, run, withDatabase } from './with-database';

const [QUESTIONS, ROWS, ROUNDS] = quick ? [256, 200, 2] : [4096, 10_000, 200];

// An inlined function would be counted with its caller.
setFlagsFromString('--no-turbo-inlining');

/** Runs `work` on what `prepare` gives, round after round, and prints the shares of the time inside it. */
async function profile(title, work, prepare = () => {}) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 100 });
  const inputs = Array.from({ length: ROUNDS }, prepare);
  for (const input of inputs.splice(0, ROUNDS >> 2)) await work(input);
  await session.post('Profiler.start');
  for (const input of inputs) await work(input);
  const { nodes } = (await session.post('Profiler.stop')).profile;
  session.disconnect();

  const samples = new Map();
  for (const { callFrame, hitCount = 0 } of nodes) {
    const { functionName, url } = callFrame;
    const ours =
      /packages\/\w+\/dist/.test(url) && `${functionName || 'callback'} in ${basename(url)}`;
    const place = ours || (functionName.startsWith('(') ? functionName : 'outside respo');
    if (place !== '(idle)') samples.set(place, (samples.get(place) ?? 0) + hitCount);
  }
  const total = [...samples.values()].reduce((sum, count) => sum + count);
  console.log(title);
  for (const [place, count] of [...samples].sort((a, b) => b[1] - a[1]).slice(0, 10)) {
    console.log(`${((100 * count) / total).toFixed(1).padStart(6)}% ${place}`);
  }
}

function unseenCells() {
  const model = compilePolicy(generatedPolicy(20));
  const { cells, questions } = workloadOf(model, 500, QUESTIONS);
  let count = 0;
  const prepare = () => questions.user.map((user) => [cells[user], `retired_${count++}`].join());
  const isRight = (cell, i) =>
    new RespoClient(cell).hasPermission(questions.name[i], model) === questions.answer[i];
  return profile(
    'A check on a cell that no cache has',
    (unseen) => assert.ok(unseen.every(isRight)),
    prepare,
  );
}

async function loading(database) {
  const sides = await ORMS.TypeORM(database);
  await fill(sides.plain, ROWS);
  await profile(`Loading ${ROWS} rows through TypeORM`, sides.ours.load);
  for (const { close } of Object.values(sides)) await close();
}

run(async () => {
  await unseenCells();
  await withDatabase('postgres', loading);
});
