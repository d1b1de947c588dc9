import { createIndex } from '@respo/core/adapter';
import type { QueryRunner } from 'typeorm';
import { dataSourceOf } from '../internals/members.js';

/**
 * On Postgres, makes the index that `HasRole` and `HasPermission` use, unless it is there already.
 * Elsewhere it does nothing. `table` and `column` are the names in the database.
 */
export async function createRespoIndex(
  queryRunner: QueryRunner,
  table: string,
  column: string,
): Promise<void> {
  const { driver, options } = dataSourceOf(queryRunner);
  if (options.type !== 'postgres') return;
  const { schema, tableName } = driver.parseTableName(table);
  await createIndex(
    (sql) => queryRunner.query(sql),
    { name: tableName, schemas: [schema] },
    column,
  );
}
