import { Journal, wrap } from '@respo/core/adapter';
import type { Transaction } from 'sequelize';
import { parentOf, type Queries } from '../internals/members.js';

const journals = new WeakMap<Transaction, Journal>();
const marks = new WeakMap<Transaction, number>();

/** The journal of a transaction, which its savepoints share. */
export function journalOf(transaction: Transaction): Journal {
  const parent = parentOf(transaction);
  if (parent) return journalOf(parent);
  const journal = journals.get(transaction) ?? new Journal();
  journals.set(transaction, journal);
  return journal;
}

/**
 * Follows transactions at the statements themselves. `afterCommit` would not do: it also fires for a
 * savepoint whose parent then rolls back, and after a COMMIT that failed.
 */
export function followTransactions(queries: Queries): void {
  wrap(queries, 'startTransaction', (original) => (transaction, options) => {
    if (parentOf(transaction)) marks.set(transaction, journalOf(transaction).mark);
    return original.call(queries, transaction, options);
  });
  wrap(queries, 'commitTransaction', (original) => async (transaction, options) => {
    try {
      const result = await original.call(queries, transaction, options);
      journals.get(transaction)?.commit();
      return result;
    } catch (error) {
      journals.get(transaction)?.rollback();
      throw error;
    }
  });
  wrap(queries, 'rollbackTransaction', (original) => async (transaction, options) => {
    try {
      return await original.call(queries, transaction, options);
    } finally {
      journalOf(transaction).rollback(marks.get(transaction));
    }
  });
}
