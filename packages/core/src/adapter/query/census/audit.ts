import { splitCell } from '../../../cell.js';
import { lookupOf, type RespoModel } from '../../../model.js';
import type { Table } from '../table.js';
import { conflictTest } from './conflict-test.js';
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
  const unknown = new Map<string, number>();
  const add = (name: string, rows: number): unknown =>
    unknown.set(name, (unknown.get(name) ?? 0) + rows);
  const found = await count(table, auditTally(model, { add }));
  return { ...found, unknown: sortedRecord(unknown) };
}

/** An audit whose unknown names are kept by the caller, since there can be as many as rows. */
export type Findings<Unknown> = Omit<RoleAudit, 'unknown'> & { unknown: Unknown };

/** The counting behind an audit. */
export function auditTally<Unknown extends { add(name: string, rows: number): unknown }>(
  model: RespoModel,
  unknown: Unknown,
): Tally<Findings<Unknown>> {
  const lookup = lookupOf(model);
  const hasConflict = conflictTest(lookup);
  const { roles: today, formerNames } = lookup.data;
  const known = new Map(
    [...today, ...formerNames.map(([name]) => name)].map((name) => [
      name,
      { role: lookup.stored(name)!, rows: 0 },
    ]),
  );
  let [total, untidy, conflicts] = [0, 0, 0];
  return {
    add(cell, rows) {
      const names = splitCell(cell);
      const roles: number[] = [];
      let tidyLength = names.length === 0 ? 0 : -1;
      for (const name of names) {
        tidyLength += name.length + 1;
        const entry = known.get(name);
        if (entry) {
          entry.rows += rows;
          roles.push(entry.role);
        } else unknown.add(name, rows);
      }
      total += rows;
      // Tidying only takes characters away.
      if (cell.length > tidyLength) untidy += rows;
      if (hasConflict(roles)) conflicts += rows;
    },
    result() {
      const held = new Map([...known].map(([name, { rows }]) => [name, rows]));
      const among = (isRole: boolean): Record<string, number> =>
        sortedRecord(
          held,
          [...held.keys()].filter((name) => held.get(name)! > 0 && lookup.isRole(name) === isRole),
        );
      return { rows: total, roles: among(true), unknown, renamed: among(false), untidy, conflicts };
    },
  };
}
