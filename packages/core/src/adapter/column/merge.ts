import { splitCell } from '../../cell.js';
import type { Lookup } from '../../lookup.js';
import type { Edit } from '../../origin.js';

/**
 * Applies edits to a cell: removals first, so that one role can be swapped for another that excludes it.
 * Names that no edit speaks of stay as they are, in their order.
 */
export function merge(cell: string, edits: readonly Edit[]): string {
  let names = splitCell(cell);
  for (const [lookup, roles] of rolesOf(edits, false)) {
    names = names.filter((name) => !roles.has(lookup.current(name)));
  }
  for (const [lookup, roles] of rolesOf(edits, true)) {
    const held = new Set(names.map((name) => lookup.current(name)));
    names = names.concat([...roles].filter((role) => !held.has(role)));
  }
  return names.join();
}

/** `merge`, which throws if an added role is in conflict with the result. */
export function checkedMerge(cell: string, edits: readonly Edit[]): string {
  const merged = merge(cell, edits);
  for (const [lookup, roles] of rolesOf(edits, true)) lookup.check([...roles], splitCell(merged));
  return merged;
}

/** The roles that are added, or removed, under each model. There is seldom more than one. */
function rolesOf(edits: readonly Edit[], add: boolean): Map<Lookup, Set<string>> {
  const roles = new Map<Lookup, Set<string>>();
  for (const { role, lookup } of edits.filter((edit) => edit.add === add)) {
    roles.set(lookup, (roles.get(lookup) ?? new Set<string>()).add(role));
  }
  return roles;
}
