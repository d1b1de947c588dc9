import { wrap } from '@respo/core/adapter';
import type { DataSource } from 'typeorm';
import type { MysqlDriver } from './internals.js';
import type { RoleColumn } from './role-column.js';

/**
 * MySQL takes a default on TEXT only as an expression, `('member')`. It reports that back as
 * `_utf8mb4\'member\'` and MariaDB as `'member'`, which every generated migration would try to correct.
 */
export function writeDefaultsForMysql(
  dataSource: DataSource,
  columns: readonly RoleColumn[],
): void {
  const cells = new Map<string | undefined, string>();
  for (const { column, defaultCell } of columns) {
    if (typeof column.default !== 'string' || !/^[\w,]*$/.test(defaultCell!)) continue;
    const expression = `('${defaultCell}')`;
    column.default = () => expression;
    cells.set(expression, defaultCell!);
  }
  wrap(dataSource.driver as unknown as MysqlDriver, 'compareDefaultValues', (original) => {
    return (declared, found) =>
      cells.has(declared) && found !== undefined
        ? found.replace(/_[a-z0-9]+(?=\\')|[\\'()]/g, '') === cells.get(declared)
        : original.call(dataSource.driver, declared, found);
  });
}
