import { RespoError } from '../../../errors.js';
import type { Dialect, Key } from '../rows/store.js';
import { raise, wasRaised } from './raise.js';
import type { Statements } from './statements.js';
import { isOneOf, textLiteral } from './text.js';

/**
 * SQL for the value `cell`, which locks some rows and fails the whole statement if one of them holds
 * none of the `allowed` cells. An upsert has no `WHERE` on MySQL, and a transaction of ours around the
 * statement would hold locks while the program's own hooks run.
 */
export function assertedCell(
  dialect: Dialect,
  { table, column, key }: Statements<unknown>,
  keys: readonly Key[],
  allowed: readonly string[],
  cell: string,
): string {
  const [where] = key.conditions({ keys });
  const lock = { postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE', sqlite: '' }[dialect];
  // The limit keeps the two queries apart. MySQL refuses a plain subquery on the table that is written.
  const rows = `SELECT ${column} AS respo_stale FROM ${table} WHERE ${where} LIMIT ${keys.length}${lock}`;
  const isAllowed = isOneOf(allowed)(dialect, 'respo_stale');
  return (
    `COALESCE((SELECT respo_stale FROM (${rows}) AS respo_rows ` +
    `WHERE CASE WHEN ${isAllowed} THEN 1 = 0 ELSE ${raise(dialect, 'respo_stale', 'respo_stale')} = '0' END LIMIT 1), ` +
    `${textLiteral(dialect, cell)})`
  );
}

/** Rethrows what a statement failed with, as a refusal if it was `assertedCell` that failed it. */
export function rethrowAssertion(error: unknown): never {
  if (!wasRaised(error, 'respo_stale')) throw error;
  throw new RespoError(
    'ERR_RESPO_UNSAFE_SAVE',
    'The roles of a row changed while this call was on its way, and it would have undone that. ' +
      'Nothing was written. Leave the roles out of the call, or use save.',
    { cause: error },
  );
}
