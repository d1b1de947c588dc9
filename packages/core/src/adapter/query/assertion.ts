import { RespoError } from '../../errors.js';
import type { KeySql } from './key-sql.js';
import { raise, wasRaised } from './raise.js';
import { isOneOf, keyLiteral, textLiteral, type Dialect } from './sql.js';
import type { Key } from './table.js';

/** How SQL names a roles column, its table and its key. */
export interface SqlNames {
  readonly dialect: Dialect;
  readonly table: string;
  readonly column: string;
  readonly key: KeySql;
}

/**
 * SQL for the value `cell`, which locks some rows and fails the whole statement if one of them holds
 * none of the `allowed` cells. An upsert has no `WHERE` on MySQL, and a transaction of ours around the
 * statement would hold locks while the program's own hooks run.
 */
export function assertedCell(
  { dialect, table, column, key }: SqlNames,
  keys: readonly Key[],
  allowed: readonly string[],
  cell: string,
): string {
  const [where] = key.conditions({ keys }, (part) => keyLiteral(dialect, part));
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
export function rethrowAssertion(error: unknown, driverError: unknown): never {
  if (!wasRaised(driverError, 'respo_stale')) throw error;
  throw new RespoError(
    'ERR_RESPO_UNSAFE_SAVE',
    'The roles of a row changed while this call was on its way, and it would have undone that. ' +
      'Nothing was written. Leave the roles out of the call, or use save.',
    { cause: error },
  );
}
