import { splitCell } from '../../../cell.js';
import type { Lookup } from '../../../lookup.js';
import { lookupOf, type RespoModel } from '../../../model.js';
import { unpack } from '../../../packed-set.js';
import { conflictTest } from './conflict-test.js';
import { sortedRecord, type Tally } from './groups.js';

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
}

/** The counting behind `respo diff --table`. */
export function impactTally(before: RespoModel, after: RespoModel): Tally<Impact> {
  const [old, now] = [lookupOf(before), lookupOf(after)];
  const [gained, lost] = [new Surplus(now, old), new Surplus(old, now)];
  const [hadConflict, hasConflict] = [conflictTest(old), conflictTest(now)];
  const meanings = new Map(
    [old, now]
      .flatMap(({ data }) => [...data.roles, ...data.formerNames.map(([name]) => name)])
      .map((name) => [name, { was: old.stored(name), is: now.stored(name) }]),
  );
  let [total, affected, conflicts] = [0, 0, 0];
  return {
    add(cell, rows) {
      const [had, has]: [number[], number[]] = [[], []];
      const [gains, losses]: [Extra[], Extra[]] = [[], []];
      for (const name of splitCell(cell)) {
        const meaning: NameChange | undefined = meanings.get(name);
        if (!meaning) continue;
        const { was, is } = meaning;
        if (was !== undefined) had.push(was);
        if (is !== undefined) has.push(is);
        meaning.gains ??= gained.of(is, was);
        meaning.losses ??= lost.of(was, is);
        gains.push(meaning.gains);
        losses.push(meaning.losses);
      }
      total += rows;
      if (gained.add(gains, had, rows) + lost.add(losses, has, rows) > 0) affected += rows;
      if (hasConflict(has) && !hadConflict(had)) conflicts += rows;
    },
    result: () => ({
      rows: total,
      affected,
      gained: gained.result(),
      lost: lost.result(),
      conflicts,
    }),
  };
}

/** The permissions that one name grants under one policy, and not under the other. */
type Extra = readonly number[];

/** The role that a stored name stood for and stands for, and what that changes. */
interface NameChange {
  readonly was: number | undefined;
  readonly is: number | undefined;
  gains?: Extra;
  losses?: Extra;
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
  of(role: number | undefined, counterpart: number | undefined): Extra {
    const others = counterpart === undefined ? [] : [counterpart];
    const granted = role === undefined ? [] : unpack(this.ours.data.grants[role]!);
    return granted.filter((permission) => !this.#grants(others, permission));
  }

  /** Counts the extras of a cell that none of its roles in the other policy makes up for, and returns how many. */
  add(extras: readonly Extra[], otherRoles: readonly number[], rows: number): number {
    const found = new Set<number>();
    for (const extra of extras) {
      for (const permission of extra) {
        if (!this.#grants(otherRoles, permission)) found.add(permission);
      }
    }
    for (const permission of found) {
      const name = this.ours.data.permissions[permission]!;
      this.#rows.set(name, (this.#rows.get(name) ?? 0) + rows);
    }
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
