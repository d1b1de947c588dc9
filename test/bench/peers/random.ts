/** A seeded source of whole numbers below a bound, so that every run asks the same questions. */
export function seededRandom(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48271) % 0x7fffffff;
    return Math.floor((state / 0x7fffffff) * bound);
  };
}
