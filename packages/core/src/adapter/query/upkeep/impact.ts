import { splitCell } from '../../../cell.js';
import { hasConflict } from '../../../conflicts.js';
import type { Lookup } from '../../../lookup.js';
import { lookupOf, type RespoModel } from '../../../model.js';
import { addTo, sortedRecord, type Tally } from './groups.js';

/** What a change of policy does to the rows of a table, each judged on all its roles together. */
export interface Impact {
  rows: number;
  /** How many rows gain or lose any permission. */
  affected: number;
  /** How many rows gain each permission. */
  gained: Record<string, number>;
  /** How many rows lose each permission. */
  lost: Record<string, number>;
  /** How many rows break a constraint afterwards, and did not before. */
  conflicts: number;
  /** How many rows have a custom role, whose gains and losses are not counted. Present if either policy has `custom_roles`. */
  custom?: number;
}

/** The counting behind `respo diff --table`. */
export function impactTally(before: RespoModel, after: RespoModel): Tally<Impact> {
  const [old, now] = [lookupOf(before), lookupOf(after)];
  const [gained, lost] = [new Surplus(now, old), new Surplus(old, now)];
  const known = new Map<string, NameChange>();
  const changeOf = (name: string): NameChange | undefined => {
    if (known.has(name)) return known.get(name);
    const [was, is] = [old.stored(name), now.stored(name)];
    if (was === undefined && is === undefined) return undefined;
    known.set(name, { was, is, gains: gained.of(is, was), losses: lost.of(was, is) });
    return known.get(name);
  };
  const found = { rows: 0, affected: 0, conflicts: 0, custom: 0 };
  return {
    add(cell, rows) {
      const names = splitCell(cell);
      if (names.some((name) => old.isCustom(name) || now.isCustom(name))) found.custom += rows;
      const changes = names.map(changeOf).filter((each) => each !== undefined);
      const had = changes.map(({ was }) => was).filter((role) => role !== undefined);
      const has = changes.map(({ is }) => is).filter((role) => role !== undefined);
      const gains = changes.flatMap((change) => change.gains);
      const losses = changes.flatMap((change) => change.losses);
      found.rows += rows;
      if (gained.add(gains, had, rows) + lost.add(losses, has, rows) > 0) found.affected += rows;
      if (hasConflict(now, has) && !hasConflict(old, had)) found.conflicts += rows;
    },
    result: () => ({
      rows: found.rows,
      affected: found.affected,
      gained: gained.result(),
      lost: lost.result(),
      conflicts: found.conflicts,
      ...((old.data.custom ?? now.data.custom) && { custom: found.custom }),
    }),
  };
}

/** The role that a stored name stood for and stands for, and the permissions that only one of them grants. */
interface NameChange {
  readonly was: number | undefined;
  readonly is: number | undefined;
  readonly gains: readonly number[];
  readonly losses: readonly number[];
}

/** Counts, for each permission of one policy, the rows that have it there and not under the other. */
class Surplus {
  /** Each of our permissions in the other policy, if it has that name. */
  readonly #theirs: (number | undefined)[];
  readonly #rows = new Map<string, number>();

  constructor(
    private readonly ours: Lookup,
    private readonly other: Lookup,
  ) {
    this.#theirs = ours.data.permissions.map((name) =>
      other.isPermission(name) ? other.permission(name) : undefined,
    );
  }

  /** What our `role` grants, and its `counterpart` in the other policy does not. */
  of(role: number | undefined, counterpart: number | undefined): number[] {
    const others = counterpart === undefined ? [] : [counterpart];
    const granted = role === undefined ? [] : this.ours.grantsOf(role);
    return granted.filter((permission) => !this.#grants(others, permission));
  }

  /** Counts those of a cell's permissions that none of its roles in the other policy grants, and returns how many. */
  add(permissions: readonly number[], otherRoles: readonly number[], rows: number): number {
    const found = new Set(permissions.filter((each) => !this.#grants(otherRoles, each)));
    for (const each of found) addTo(this.#rows, this.ours.data.permissions[each]!, rows);
    return found.size;
  }

  result(): Record<string, number> {
    return sortedRecord(this.#rows);
  }

  #grants(otherRoles: readonly number[], permission: number): boolean {
    const theirs = this.#theirs[permission];
    return theirs !== undefined && otherRoles.some((role) => this.other.grants(role, theirs));
  }
}
