import { Transaction, type LOCK } from 'sequelize';

/**
 * Inside a transaction, the lock that makes a query read its rows as they are now; MySQL would otherwise
 * answer from the transaction's snapshot. On Postgres, FOR UPDATE would deadlock two transactions that
 * have each inserted a row that refers to this one. Sequelize falls back on it for MySQL.
 */
export function lockOf(transaction: Transaction | null | undefined): LOCK | undefined {
  return transaction ? Transaction.LOCK.NO_KEY_UPDATE : undefined;
}
