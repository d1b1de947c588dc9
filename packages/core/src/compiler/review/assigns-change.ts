import { unpack, type PackedSet } from '../../sets/packed-set.js';
import { Bitmap } from '../bitmap.js';

type GainsAndLosses = [gained: number[], lost: number[]];

/**
 * Compares what a role could assign with what it can. `became` has the new index of each old role, and
 * `count` is the number of new ones. A role that is only renamed is neither gained nor lost. One into
 * which several were merged is gained unless each of them could be assigned.
 */
export function assignsComparer(
  became: readonly (number | undefined)[],
  count: number,
): (before: PackedSet, after: PackedSet) => GainsAndLosses {
  const origins = Array.from({ length: count }, (): number[] => []);
  became.forEach((is, was) => origins[is ?? -1]?.push(was));
  const isUnmoved = became.length === count && became.every((is, was) => is === was);
  // Thousands of roles may have one list, as with `'*'`.
  const known = new Map<string, GainsAndLosses>();

  return (before, after) => {
    if (isUnmoved && before === after) return [[], []];
    const key = `${before} ${after}`;
    if (!known.has(key)) {
      const [had, has] = [unpack(before), unpack(after)];
      const [could, can] = [Bitmap.of(had, became.length), Bitmap.of(has, count)];
      known.set(key, [
        has.filter(
          (is) => origins[is]!.length === 0 || !origins[is]!.every((was) => could.has(was)),
        ),
        had.filter((was) => became[was] === undefined || !can.has(became[was])),
      ]);
    }
    return known.get(key)!;
  };
}
