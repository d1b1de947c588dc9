import { hiddenField, Journal, type Session } from '@respo/core/adapter';
import type { QueryRunner } from 'typeorm';
import { knownDialectOf } from '../column/dialect.js';
import { dataSourceOf } from '../internals/members.js';

const journals = hiddenField<Journal>();

/** The journal of a query runner's connection. */
export function journalOf(runner: QueryRunner): Journal {
  const journal = journals.get(runner) ?? new Journal(false);
  journals.set(runner, journal);
  return journal;
}

/** A query runner as the adapter kit follows it. Nothing, on a database that cannot have a roles column. */
export function sessionOf(runner: QueryRunner): Session | undefined {
  const dialect = knownDialectOf(dataSourceOf(runner));
  return dialect && { dialect, journal: journalOf(runner), select: (sql) => runner.query(sql) };
}
