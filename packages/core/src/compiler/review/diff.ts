import type { Lookup } from '../../lookup.js';
import type { ModelData } from '../../model-data.js';
import { lookupOf, type RespoModel } from '../../model.js';
import { unpack } from '../../sets/packed-set.js';
import { assignsComparer } from './assigns-change.js';
import { conflictsOf } from './conflicts.js';
import { outlineOf } from './outline.js';

/** What changes for those who hold one role. Every list is sorted. */
export interface RoleChange {
  role: string;
  status: 'added' | 'removed' | 'renamed' | 'changed';
  /** For a renamed role, the former name with which it is compared. */
  from?: string;
  /** Effective permissions. */
  gained: string[];
  lost: string[];
  /** Roles included at any depth. */
  gainedRoles: string[];
  lostRoles: string[];
  /** Roles that it can assign now, and could not before. Absent if there are none. */
  gainedAssigns?: string[];
  /** Roles that it can no longer assign. Absent if there are none. */
  lostAssigns?: string[];
  /** Roles that it may no longer be held with. Absent if there are none. */
  gainedConflicts?: string[];
  /** Roles that a constraint no longer keeps apart from it. Absent if there are none. */
  lostConflicts?: string[];
}

/**
 * Who gains and loses what between two policies, sorted by role. Unchanged roles are left out. The role
 * `custom:*` stands for the most that a custom role may have.
 */
export function diff(before: RespoModel, after: RespoModel): RoleChange[] {
  return changesBetween(outlineOf(lookupOf(before)), outlineOf(lookupOf(after)));
}

function changesBetween(old: Lookup, now: Lookup): RoleChange[] {
  const [before, after] = [old.data, now.data];
  const same = (key: 'roles' | 'permissions'): boolean => before[key].join() === after[key].join();
  const [sameRoles, samePermissions] = [same('roles'), same('permissions')];
  const [oldSets, newSets] = [old, now].map(({ data }) => ({
    ...data,
    conflicts: conflictsOf(data),
  }));
  // Where each old index went. An included role that is only renamed is neither gained nor lost.
  const rolesNow = before.roles.map((name) => now.stored(name));
  const permissionsNow = before.permissions.map((name) =>
    now.isPermission(name) ? now.permission(name) : undefined,
  );
  const compareAssigns = assignsComparer(rolesNow, after.roles.length);

  function change(
    head: Pick<RoleChange, 'role' | 'status' | 'from'>,
    was: number | undefined,
    is: number | undefined,
  ): RoleChange {
    const sets = (
      key: 'grants' | 'holds' | 'conflicts',
      sameNames: boolean,
    ): [number[], number[]] => {
      const [a = '', b = ''] = [oldSets![key][was ?? -1], newSets![key][is ?? -1]];
      return sameNames && a === b ? [[], []] : [unpack(a), unpack(b)];
    };
    const [gained, lost] = compare(...sets('grants', samePermissions), permissionsNow);
    const [held, holds] = sets('holds', sameRoles);
    const [gainedRoles, lostRoles] = compare(held, holds, rolesNow);
    const [gainedAssigns, lostAssigns] = compareAssigns(
      old.data.assigns?.[was ?? -1] ?? '',
      now.data.assigns?.[is ?? -1] ?? '',
    );
    const [gainedConflicts, lostConflicts] = compare(...sets('conflicts', sameRoles), rolesNow);
    const ifAny = (key: keyof RoleChange, roles: number[], data: ModelData): object =>
      roles.length > 0 ? { [key]: roles.map((role) => data.roles[role]!).sort() } : {};
    return {
      ...head,
      gained: gained.map((index) => after.permissions[index]!),
      lost: lost.map((index) => before.permissions[index]!),
      gainedRoles: gainedRoles.filter((role) => role !== is).map((role) => after.roles[role]!),
      lostRoles: lostRoles.filter((role) => role !== was).map((role) => before.roles[role]!),
      ...ifAny('gainedAssigns', gainedAssigns, after),
      ...ifAny('lostAssigns', lostAssigns, before),
      ...ifAny('gainedConflicts', gainedConflicts, after),
      ...ifAny('lostConflicts', lostConflicts, before),
    };
  }

  const changes: RoleChange[] = [];
  const reached = new Set<number | undefined>();
  // Every name that a row may hold is followed to the role that it now stands for.
  const formerNames = old.data.formerNames.map(([name]) => name);
  for (const name of [...before.roles, ...formerNames].sort()) {
    const [was, is] = [old.stored(name)!, now.stored(name)];
    // A former name that goes where its role goes is told of with that role.
    if (!old.isRole(name) && is === rolesNow[was]) continue;
    reached.add(is);
    const role = after.roles[is ?? -1];
    if (role === undefined) changes.push(change({ role: name, status: 'removed' }, was, is));
    else if (role !== name) changes.push(change({ role, status: 'renamed', from: name }, was, is));
    else {
      const entry = change({ role, status: 'changed' }, was, is);
      if (Object.values(entry).some((list) => Array.isArray(list) && list.length > 0))
        changes.push(entry);
    }
  }
  // Rows with a name that meant nothing gain the whole role.
  for (const [from, is] of now.data.formerNames) {
    if (old.stored(from) !== undefined) continue;
    changes.push(change({ role: after.roles[is]!, status: 'renamed', from }, undefined, is));
  }
  after.roles.forEach((role, is) => {
    if (!reached.has(is)) changes.push(change({ role, status: 'added' }, undefined, is));
  });
  // A line break sorts before every character of a name.
  const key = ({ role, from = '' }: RoleChange): string => `${role}\n${from}`;
  return changes.sort((a, b) => (key(a) < key(b) ? -1 : 1));
}

/** The new indexes that no old one became, and the old ones that became none of the new. */
function compare(
  had: readonly number[],
  has: readonly number[],
  became: readonly (number | undefined)[],
): [gained: number[], lost: number[]] {
  const [kept, present] = [new Set(had.map((index) => became[index])), new Set<unknown>(has)];
  return [
    has.filter((index) => !kept.has(index)),
    had.filter((index) => !present.has(became[index])),
  ];
}
