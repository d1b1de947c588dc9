import type { QueryRunner } from 'typeorm';
import { dataSourceOf } from '../internals/members.js';

/** Runs `work` on the caller's query runner or, if there is none, on one for the primary database. */
export async function withRunner<Result>(
  owner: Parameters<typeof dataSourceOf>[0],
  given: QueryRunner | undefined,
  work: (runner: QueryRunner) => Promise<Result>,
): Promise<Result> {
  const runner = given ?? dataSourceOf(owner).createQueryRunner('master');
  try {
    return await work(runner);
  } finally {
    if (!given) await runner.release();
  }
}
