// Nothing in a policy denies, but people write denials all the same. The nearest valid key or name to
// such a line is the one that grants, so it must never be offered as the cure.

/** What to do about a line that is meant to deny, after a space. */
export const NO_DENIAL =
  ' Nothing in a policy denies. Delete the whole entry, and give the role only what it may have, with no wildcard or include that brings more. A test with "cannot" or "cannot_assign" keeps it so.';

const SIGN = /^[\s'"\u2018-\u201f]*[!^~¬\p{Pd}\u2212\uff01]|[!-]$|[\s,*][!^~¬-]\w/u;
const NEGATION =
  /^(no|not|non|never|cannot|cant|false|minus|but|without|unless|den(y|ie[sd])|(except|exclu[ds]|forbid|disallow|prohibit).*)$/;
/** These deny in a key. In a name they are ordinary actions, as in `user.block`. */
const REMOVAL = /^(remov|revok|block|black|ban|restrict|disabl|drop|omit|ignor|skip|reject|negat)/;

function wordsOf(text: string): string[] {
  return text
    .slice(0, 200)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/['\u2019]/g, '')
    .split(/[^a-z0-9]+/);
}

/** Whether a name has a sign or a word of denial that the `nearest` declared name lacks. */
export function isDeniedName(name: string, nearest: string): boolean {
  const known = wordsOf(nearest);
  return (
    SIGN.test(name) ||
    wordsOf(name).some(
      (word) =>
        !known.includes(word) &&
        (NEGATION.test(word) || known.includes(word.replace(/^(un|dis|no[nt]?)(?=.)/, ''))),
    )
  );
}

/** Whether a key has a sign or a word of negation. */
export function isNegatedKey(key: string): boolean {
  return isDeniedName(key, 'include permissions can');
}

/** Whether an unknown key reads as a denial. */
export function isDenyingKey(key: string): boolean {
  return isNegatedKey(key) || wordsOf(key).some((word) => REMOVAL.test(word));
}
