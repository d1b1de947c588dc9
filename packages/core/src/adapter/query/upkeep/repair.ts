import { splitCell } from '../../../cell.js';
import { lookupOf } from '../../../model.js';
import type { ColumnOption } from '../../column/choose-column.js';
import { pagesOf } from '../rows/pages.js';
import { inTurn } from '../rows/queue.js';
import { rewriteAll } from '../rows/rewrite.js';
import type { Target } from '../target.js';

/** What `repairRoles` does beyond rewriting former names and stray spaces. */
export interface RepairSettings {
  /** Also drops the names that the model lacks. */
  readonly dropUnknown?: boolean;
  /** Only counts the rows that would change. */
  readonly dryRun?: boolean;
}

/** The options of the function `repairRoles`. */
export interface RepairOptions extends RepairSettings, ColumnOption {}

export const REPAIR_KEYS = ['dropUnknown', 'dryRun'];

/** Rewrites all cells in today's form, and resolves to the count of rows changed. */
export async function repair(
  { store, model, check: declared }: Target,
  { dropUnknown, dryRun }: RepairSettings,
): Promise<number> {
  const lookup = lookupOf(model);
  const among = await store.select('all', { withHidden: true });
  const check = await store.withCapacity(declared);
  const stays = (name: string): boolean =>
    dropUnknown !== true || lookup.isRole(name) || lookup.isCustom(name);
  const repaired = (cell: string): string => {
    const names = new Set(splitCell(cell).map((name) => lookup.current(name)));
    const result = [...names].filter(stays).join();
    if (result !== cell) check(cell, result);
    return result;
  };
  if (!dryRun) return inTurn(store, () => rewriteAll(store, { among }, repaired));
  let total = 0;
  for await (const { rows } of pagesOf(store, { among })) {
    total += rows.filter(({ cell }) => repaired(cell) !== cell).length;
  }
  return total;
}
