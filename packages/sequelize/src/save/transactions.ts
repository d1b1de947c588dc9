import { followFailure, followSuccess, Journal, type Session } from '@respo/core/adapter';
import type { Sequelize, Transaction } from 'sequelize';
import { dialectOf } from '../column/dialect.js';
import { ambientTransaction, outermostOf, type QueryOptions } from '../internals/members.js';
import { selectBeside } from '../query/driver.js';

const journals = new WeakMap<Transaction, Journal>();

/** The journal of a transaction, which its savepoints share. */
export function journalOf(transaction: Transaction | null | undefined): Journal | undefined {
  if (!transaction) return undefined;
  const outermost = outermostOf(transaction);
  const journal = journals.get(outermost) ?? new Journal(true);
  journals.set(outermost, journal);
  return journal;
}

/** Sends a statement, and lets the journal of its transaction follow it. */
export async function followQuery(
  sequelize: Sequelize,
  statement: string | { query?: string },
  options: QueryOptions | undefined,
  send: () => Promise<unknown>,
): Promise<unknown> {
  const { transaction = ambientTransaction(sequelize) } = options ?? {};
  const sql = String(typeof statement === 'object' ? statement?.query : statement);
  const session: Session = {
    dialect: dialectOf(sequelize),
    journal: journalOf(transaction),
    select: (query) => selectBeside({ sequelize }, query, { transaction }),
  };
  let result: unknown;
  try {
    result = await send();
  } catch (error) {
    await followFailure(session, sql, (error as { parent?: unknown } | undefined)?.parent);
    throw error;
  }
  followSuccess(session, sql, (result as { command?: unknown }[] | undefined)?.[1]?.command);
  return result;
}
