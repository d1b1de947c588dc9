import { indexStatement } from '@respo/core/adapter';
import type { QueryInterface, Transactionable } from 'sequelize';
import { generatorOf } from './internals.js';

/**
 * On Postgres, makes the index that `hasRole` and `hasPermission` use, unless it is there already.
 * Elsewhere it does nothing. `table` and `column` are the names in the database.
 */
export async function createRespoIndex(
  { sequelize }: QueryInterface,
  table: string | { tableName: string; schema?: string },
  column: string,
  { transaction }: Transactionable = {},
): Promise<void> {
  if (sequelize.getDialect() !== 'postgres') return;
  const { tableName, schema } =
    typeof table === 'string' ? { tableName: table, schema: undefined } : table;
  // With `quoteIdentifiers: false`, Postgres has stored the names in lower case.
  const stored = (name: string): string =>
    generatorOf(sequelize).quoteIdentifier(name) === name ? name.toLowerCase() : name;
  const path = schema ? [schema, tableName] : [tableName];
  await sequelize.query(indexStatement(path.map(stored), stored(column)), {
    transaction,
  });
}
