/** The most that a policy may hold. Past any of these it is refused by name. */
export const LIMITS = {
  bytes: 32 * 2 ** 20,
  roles: 10_000,
  permissions: 100_000,
  depth: 64,
  /** Names, keys and other values. The shortest distinct names cannot fill 32 MiB with as many. */
  values: 7_000_000,
  /** Characters of packed sets, which keeps a model's JSON within the longest string of V8. */
  model: 256 * 2 ** 20,
  diagnostics: 1_000,
} as const;

export const TOO_LARGE = 'The policy is larger than the limit of 32 MiB.';
export const TOO_DEEP = `The policy is nested deeper than the limit of ${LIMITS.depth} levels.`;

/** The refusal of a policy with more of something than its limit. */
export function tooMany(what: 'roles' | 'permissions' | 'values'): string {
  return `The policy has more than the limit of ${LIMITS[what].toLocaleString('en-US')} ${what}.`;
}
