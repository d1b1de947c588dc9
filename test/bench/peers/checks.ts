// Races the contenders on one compiled model, in a process of its own, and prints the times as JSON.
import { RespoModel } from '@respo/core';
import { readFileSync } from 'node:fs';
import { contendersFor } from './contenders';
import { race } from './race';
import { workloadOf } from './workload';

async function main(file, mode) {
  const [users, questions, rounds] = mode === 'quick' ? [50, 128, 1] : [500, 4096, 31];
  const model = RespoModel.fromJSON(JSON.parse(readFileSync(file, 'utf8')));
  const workload = workloadOf(model, users, questions);
  console.log(JSON.stringify(await race(await contendersFor(workload), workload, rounds)));
}

void main(process.argv[2], process.argv[3]);
