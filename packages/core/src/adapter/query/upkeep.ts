import { splitCell } from '../../cell.js';
import { lookupOf, type RespoModel } from '../../model.js';
import type { ColumnOption } from '../column/choose-column.js';
import { pagesOf, rewrite, type Table } from './table.js';

/** What a table's roles column holds, measured against a model. */
export interface RoleAudit {
  /** How many rows there are. */
  rows: number;
  /** How many rows hold each of the model's roles, under today's name. */
  roles: Record<string, number>;
  /** How many rows hold each name that the model lacks. */
  unknown: Record<string, number>;
  /** How many rows hold each former name. */
  renamed: Record<string, number>;
  /** How many rows have stray spaces, empty entries or repeats. */
  untidy: number;
  /** How many rows break a constraint. */
  conflicts: number;
}

/** What `repairRoles` does beyond rewriting untidy cells and former names. */
export interface RepairOptions extends ColumnOption {
  /** Also drops the names that the model lacks. */
  readonly dropUnknown?: boolean;
  /** Only counts the rows that would change. */
  readonly dryRun?: boolean;
}

/** Reads every row of `table`, and counts what it finds. */
export async function audit(table: Table, model: RespoModel): Promise<RoleAudit> {
  const lookup = lookupOf(model);
  const counts = { rows: 0, untidy: 0, conflicts: 0 };
  const holders = new Map<string, number>();
  for await (const rows of pagesOf(table)) {
    for (const { cell } of rows) {
      const names = splitCell(cell);
      const roles = lookup.resolve(names);
      counts.rows++;
      if (names.join() !== cell) counts.untidy++;
      if (roles.some((role) => lookup.conflict(role, roles))) counts.conflicts++;
      for (const name of names) holders.set(name, (holders.get(name) ?? 0) + 1);
    }
  }
  const sorted = [...holders.keys()].sort();
  const tally = (belongs: (name: string) => boolean): Record<string, number> =>
    Object.fromEntries(sorted.filter(belongs).map((name) => [name, holders.get(name)!]));
  return {
    rows: counts.rows,
    roles: tally((name) => lookup.isRole(name)),
    unknown: tally((name) => lookup.stored(name) === undefined),
    renamed: tally((name) => lookup.current(name) !== name),
    untidy: counts.untidy,
    conflicts: counts.conflicts,
  };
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
  for await (const rows of pagesOf(table)) {
    total += dryRun
      ? rows.filter(({ cell }) => repaired(cell) !== cell).length
      : await rewrite(table, rows, repaired);
  }
  return total;
}
