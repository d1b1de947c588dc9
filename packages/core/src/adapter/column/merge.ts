import { splitCell } from '../../cell.js';
import type { Edit } from '../../origin.js';

/**
 * Applies edits to a cell: removals first, so that one role can be swapped for another that excludes it.
 * Names that no edit speaks of stay as they are, in their order.
 */
export function merge(cell: string, edits: readonly Edit[]): string {
  let names = splitCell(cell);
  for (const { role, add, lookup } of edits) {
    if (!add) names = names.filter((name) => lookup.current(name) !== role);
  }
  for (const { role, add, lookup } of edits) {
    if (add && !names.some((name) => lookup.current(name) === role)) names.push(role);
  }
  return names.join();
}

/** `merge`, which throws if an added role is in conflict with the result. */
export function checkedMerge(cell: string, edits: readonly Edit[]): string {
  const merged = merge(cell, edits);
  for (const { role, add, lookup } of edits) {
    if (add) lookup.check(role, splitCell(merged));
  }
  return merged;
}
