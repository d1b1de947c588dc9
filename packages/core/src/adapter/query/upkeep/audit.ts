import { splitCell } from '../../../cell.js';
import { hasConflict } from '../../../conflicts.js';
import { lookupOf, type RespoModel } from '../../../model.js';
import type { Target } from '../target.js';
import { addTo, count, sortedRecord, type Tally } from './groups.js';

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
  /** How many rows have the name of a custom role. Present if the policy has `custom_roles`. */
  custom?: number;
}

/** An audit with its unknown names in a `Map`, which takes far less memory if every row has its own. */
export type Findings = Omit<RoleAudit, 'unknown'> & { unknown: ReadonlyMap<string, number> };

/** Counts what all the rows hold. */
export async function audit({ store, model }: Target): Promise<RoleAudit> {
  const tally = auditTally(model);
  await count(store, { among: await store.select('all', { withHidden: true }) }, tally.add);
  const found = tally.result();
  return { ...found, unknown: sortedRecord(found.unknown) };
}

/** The counting behind an audit. */
export function auditTally(model: RespoModel): Tally<Findings> {
  const lookup = lookupOf(model);
  const roles = new Map<string, number>();
  const unknown = new Map<string, number>();
  const renamed = new Map<string, number>();
  const found = { rows: 0, untidy: 0, conflicts: 0, custom: 0 };
  return {
    add(cell, rows) {
      const names = splitCell(cell);
      const own = names.filter((name) => !lookup.isCustom(name));
      if (own.length < names.length) found.custom += rows;
      for (const name of own) {
        const others = lookup.stored(name) === undefined ? unknown : renamed;
        addTo(lookup.isRole(name) ? roles : others, name, rows);
      }
      found.rows += rows;
      if (cell !== names.join()) found.untidy += rows;
      if (hasConflict(lookup, lookup.resolve(own))) found.conflicts += rows;
    },
    result: () => ({
      rows: found.rows,
      roles: sortedRecord(roles),
      unknown,
      renamed: sortedRecord(renamed),
      untidy: found.untidy,
      conflicts: found.conflicts,
      ...(lookup.data.custom && { custom: found.custom }),
    }),
  };
}
