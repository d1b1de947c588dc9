/** The most that a policy may hold. Past any of these it is refused by name. */
export const LIMITS = {
  bytes: 32 * 2 ** 20,
  roles: 10_000,
  permissions: 100_000,
  depth: 64,
  /** Names, keys and other values, which 32 MiB of useful text cannot pass. */
  values: 7_000_000,
  /** Those that are in no finished item of a list, and so stay in `yaml`'s syntax tree. */
  tokens: 2_000_000,
  /** Characters of one value. `yaml` takes 32 bytes for each while it reads one in quotes. */
  text: 4 * 2 ** 20,
  /** Characters of packed sets, which keeps a model's JSON within the longest string of V8. */
  model: 256 * 2 ** 20,
  diagnostics: 1_000,
  /** Lexemes that `yaml` reads, in about a second, before the whole text may be held against the limits. */
  unsurveyed: 600_000,
} as const;

export const TOO_LARGE = 'The policy is larger than the limit of 32 MiB.';
export const TOO_EXPANDED = 'Aliases expand the policy past the limit of 32 MiB.';
export const TOO_LONG = 'A value is longer than the limit of 4 MiB.';
export const TOO_DEEP = `The policy is nested deeper than the limit of ${LIMITS.depth} levels.`;

/** The refusal of a policy with more of something than its limit. */
export function tooMany(what: 'roles' | 'permissions' | 'values' | 'tokens'): string {
  const note =
    what === 'tokens' ? ' These are keys, comments and blank lines outside its lists.' : '';
  return `The policy has more than the limit of ${LIMITS[what].toLocaleString('en-US')} ${what}.${note}`;
}
