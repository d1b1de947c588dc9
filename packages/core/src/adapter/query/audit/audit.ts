import { splitCell } from '../../../cell.js';
import { lookupOf, type RespoModel } from '../../../model.js';
import type { Table } from '../table.js';
import { count, sortedRecord, type Tally } from './groups.js';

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

/** Counts what the rows of `table` hold. */
export async function audit(table: Table, model: RespoModel): Promise<RoleAudit> {
  return count(table, auditTally(model));
}

/** The counting behind an audit. */
export function auditTally(model: RespoModel): Tally<RoleAudit> {
  const lookup = lookupOf(model);
  const counts = new Map<string, number>();
  const found = { rows: 0, untidy: 0, conflicts: 0 };
  const countsOf = (isWanted: (name: string) => boolean): Record<string, number> =>
    sortedRecord(counts, [...counts.keys()].filter(isWanted));
  return {
    add(cell, rows) {
      const names = splitCell(cell);
      for (const name of names) counts.set(name, (counts.get(name) ?? 0) + rows);
      found.rows += rows;
      if (cell !== names.join()) found.untidy += rows;
      if (lookup.hasConflict(lookup.resolve(names))) found.conflicts += rows;
    },
    result: () => ({
      rows: found.rows,
      roles: countsOf((name) => lookup.isRole(name)),
      unknown: countsOf((name) => lookup.stored(name) === undefined),
      renamed: countsOf((name) => lookup.current(name) !== name),
      untidy: found.untidy,
      conflicts: found.conflicts,
    }),
  };
}
