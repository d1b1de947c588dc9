// Races the contenders on one compiled model, in a process of its own, and prints the times as JSON.
import { RespoModel } from '@respo/core';
import { readFileSync } from 'node:fs';
import { contendersFor } from './contenders';
import { race } from './race';
import { workloadOf } from './workload';

async function main(file, mode) {
  // There are several batches, since a CPU learns the branches of one that is repeated.
  const plan =
    mode === 'quick'
      ? { users: 50, batch: 256, batches: 1, passes: 1 }
      : { users: 1000, batch: 32_768, batches: 4, passes: 10 };
  const model = RespoModel.fromJSON(JSON.parse(readFileSync(file, 'utf8')));
  const workload = workloadOf(model, plan.users, plan.batch * plan.batches);
  console.log(JSON.stringify(await race(await contendersFor(workload), workload, plan)));
}

void main(process.argv[2], process.argv[3]);
