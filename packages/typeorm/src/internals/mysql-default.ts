import { wrap } from '@respo/core/adapter';
import type { DataSource } from 'typeorm';
import type { RoleColumn } from '../column/role-column.js';

/**
 * MySQL takes a default on TEXT only as an expression, `('member')`. It reports that back in another form,
 * which every generated migration would try to correct, and which its `down` could not run.
 */
export function writeDefaultsForMysql(
  { driver }: DataSource,
  columns: readonly RoleColumn[],
): void {
  for (const { column, defaultCell } of columns) {
    // No name holds a quote or a backslash, whose meaning depends on the server's mode.
    if (typeof column.default === 'string' && !/['\\]/.test(defaultCell!)) {
      column.default = () => `('${defaultCell}')`;
    }
  }
  const ours = new Set(
    columns
      .map(({ column }) => column)
      .filter((column) => driver.normalizeDefault(column)?.startsWith("('")),
  );
  wrap(driver, 'findChangedColumns', (original) => (stored, declared) => {
    for (const { databaseName } of declared.filter((column) => ours.has(column))) {
      const found = stored.find(({ name }) => name === databaseName);
      const cell = reportedCell(found?.default);
      if (cell !== undefined) found!.default = `('${cell}')`;
    }
    return original.call(driver, stored, declared);
  });
}

/** MariaDB reports `'member'`, and MySQL `_utf8mb4\'member\'`. TypeORM may put either in quotes. */
function reportedCell(reported: unknown): string | undefined {
  if (typeof reported !== 'string') return undefined;
  return /^('?)(?:_[a-z0-9]+)?\\?'([^'\\]*)\\?'\1$/.exec(reported)?.[2];
}
