import { splitCell } from '../../cell.js';
import { lookupOf, type RespoModel } from '../../model.js';
import type { ColumnOption } from '../column/choose-column.js';
import { pagesOf, rewrite, type Table } from './table.js';

/** What `repairRoles` does beyond rewriting former names and stray spaces. */
export interface RepairOptions extends ColumnOption {
  /** Also drops the names that the model lacks. */
  readonly dropUnknown?: boolean;
  /** Only counts the rows that would change. */
  readonly dryRun?: boolean;
}

/** Rewrites the cells of `table` in today's form, and resolves to the count of rows changed. */
export async function repair(
  table: Table,
  model: RespoModel,
  { dropUnknown, dryRun }: RepairOptions,
): Promise<number> {
  const lookup = lookupOf(model);
  const check = await table.check();
  const repaired = (cell: string): string => {
    const names = new Set(splitCell(cell).map((name) => lookup.current(name)));
    const result = [...names].filter((name) => dropUnknown !== true || lookup.isRole(name)).join();
    if (result !== cell) check(cell, result);
    return result;
  };
  let total = 0;
  for await (const rows of pagesOf(table, { limit: table.pageSize })) {
    total += dryRun
      ? rows.filter(({ cell }) => repaired(cell) !== cell).length
      : await rewrite(table, rows, repaired);
  }
  return total;
}
