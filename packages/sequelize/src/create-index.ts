import { indexStatement } from '@respo/core/adapter';
import type { QueryInterface, Transactionable } from 'sequelize';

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
  await sequelize.query(indexStatement(schema ? [schema, tableName] : [tableName], column), {
    transaction,
  });
}
