/** A seeded source of whole numbers below a bound, so that every run asks the same questions. */
export function seededRandom(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48271) % 0x7fffffff;
    return Math.floor((state / 0x7fffffff) * bound);
  };
}

/** Reorders a list in place. In a fixed order, one contender would always collect the same other's garbage. */
export function shuffle(list, random) {
  for (let left = list.length; left > 0; left--) list.push(...list.splice(random(left), 1));
  return list;
}
