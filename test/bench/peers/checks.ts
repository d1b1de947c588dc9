// Races the contenders on one compiled model, in a process of its own, and prints the times as JSON.
import { RespoModel } from '@respo/core';
import { readFileSync } from 'node:fs';
import { contendersFor } from './contenders';
import { fastestPeer } from './libraries';
import { race } from './race';
import { spreadOf } from './spread';
import { workloadOf } from './workload';

/** The nanoseconds of `limitTo` with three of a user's permissions, in the median round. */
function timeLimitTo({ model, cells, ofCell }, rounds) {
  const keys = cells.map((cell) => [model.access(cell), ofCell.get(cell).slice(0, 3)]);
  const times = Array.from({ length: rounds }, () => {
    const start = performance.now();
    for (const [access, scopes] of keys) access.limitTo(scopes);
    return ((performance.now() - start) * 1e6) / keys.length;
  });
  return spreadOf(times).median;
}

async function main(file, mode) {
  const [users, questions, rounds] = mode === 'quick' ? [50, 128, 1] : [500, 4096, 31];
  const model = RespoModel.fromJSON(JSON.parse(readFileSync(file, 'utf8')));
  const workload = workloadOf(model, users, questions);
  const contenders = await contendersFor(workload);
  const raceOf = (takesPart) => race(contenders.filter(takesPart), workload, rounds);
  const { held, stored } = await raceOf(({ measure }) => measure !== 'unseen');
  const limitTo = timeLimitTo(workload, rounds);
  // A flood of new cells changes how V8 compiles a check, so it comes last, beside the fastest peer.
  const racing = ['respo', fastestPeer(stored)];
  const flood = await raceOf(
    ({ measure, library }) => measure !== 'held' && racing.includes(library),
  );
  console.log(JSON.stringify({ held, stored, flood, limitTo }));
}

void main(process.argv[2], process.argv[3]);
