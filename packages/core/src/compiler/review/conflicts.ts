import type { ModelData } from '../../model-data.js';
import { unpack, type PackedSet } from '../../sets/packed-set.js';
import { Bitmap } from '../bitmap.js';

/** For each role, the roles that nobody may hold beside it, whether a constraint names them or what they include. */
export function conflictsOf({ roles, includes, exclusive }: ModelData): PackedSet[] {
  if (exclusive.length === 0) return roles.map(() => '');
  const newSet = (): Bitmap => new Bitmap(roles.length);
  const included = includes.map(unpack);

  // Each role comes before those that it includes, and so has all its holders by its turn.
  const waiting = new Int32Array(roles.length);
  for (const list of included) for (const other of list) waiting[other]!++;
  const order = [...roles.keys()].filter((role) => waiting[role] === 0);
  const holders = roles.map(newSet);
  for (const role of order) {
    holders[role]!.add(role);
    for (const other of included[role]!) {
      holders[other]!.addAll(holders[role]!);
      if (--waiting[other]! === 0) order.push(other);
    }
  }

  // One pass each way gives a member the holders of all the others, without visiting every pair.
  const conflicts = roles.map(newSet);
  for (const members of exclusive.flatMap((group) => [group, group.toReversed()])) {
    const earlier = newSet();
    for (const member of members) {
      conflicts[member]!.addAll(earlier);
      earlier.addAll(holders[member]!);
    }
  }
  for (const role of order.toReversed()) {
    for (const other of included[role]!) conflicts[role]!.addAll(conflicts[other]!);
  }
  return conflicts.map((set) => set.pack());
}
