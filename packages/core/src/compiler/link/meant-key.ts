import { nearestName } from '../../nearest-name.js';
import { isDenyingKey, isNegatedKey } from '../denial.js';

/** Keys from other libraries, which no count of edits would lead to ours. */
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(inherits?|extends?|parents?|roles)$/, 'include'],
  [/^(can|allow|grants?|perms)$/, 'permissions'],
  [/^(id|role)$/, 'name'],
  [/^(desc|doc|title)$/, 'description'],
  [/^(alias|aliases|formerly)$/, 'renamed_from'],
  [/^if$/, 'when'],
  [/^implies$/, 'then'],
];

/** These forbid, so a denial may well mean one of them. */
const FORBIDDING = ['cannot', 'exclusive'];

/** Keys for a relation that runs the other way, such as `included_by` or `renamed_to`. */
const REVERSED = /.([_ -](by|in|into|to|as)|By|In|Into|To|As)$/;

/** The verb, with its usual slips. */
const ASSIGN = /as+i(?:gn|ng)/i;

/**
 * The letters of a key with that verb, and the keys that it may mean. Edits are no guide here: `assigner`
 * is near to `assigns`, and `cantassign` to `can_assign`, and each means the opposite.
 */
const ASSIGNING: readonly (readonly [RegExp, readonly string[]])[] = [
  [/^((can|may|must)?(no|not|never)|cann?o?t)assigns?(roles?)?$/, ['cannot_assign']],
  [/^(can|may)?assigns?(roles?)?$/, ['assigns', 'can_assign']],
];

/** The key that an unknown one stands for, unless following that guess could turn its sense around. */
export function meantKey<Key extends string>(typed: string, keys: readonly Key[]): Key | undefined {
  const among = (meant: readonly string[] = []): Key | undefined =>
    keys.find((key) => meant.includes(key));
  if (ASSIGN.test(typed)) {
    const letters = typed
      .toLowerCase()
      .replace(ASSIGN, 'assign')
      .replace(/(?<=\w)[_ '-](?=\w)/g, '');
    return among(ASSIGNING.find(([pattern]) => pattern.test(letters))?.[1]);
  }
  if (isDenyingKey(typed)) {
    // `can_revoke` allows something, though it speaks of taking away.
    return /^(can|may)/i.test(typed) && !isNegatedKey(typed) ? undefined : among(FORBIDDING);
  }
  const synonym = SYNONYMS.find(([pattern]) => pattern.test(typed))?.[1];
  const known = keys.find((key) => key === synonym);
  if (known || REVERSED.test(typed)) return known;
  const others = keys.filter((key) => !ASSIGN.test(key));
  const nearest = nearestName(typed.slice(0, 40), others) as Key | undefined;
  // A key with a word more, such as `hidden_permissions`, is no slip.
  return nearest && typed.trim().length <= nearest.length + 2 ? nearest : undefined;
}

/** Which way `assigns` runs, after a space, if an unknown key of a role is about that; or else `''`. */
export function assignsHint(typed: string, keys: readonly string[]): string {
  return ASSIGN.test(typed) && keys.includes('assigns')
    ? ' Under "assigns", a role lists the roles that its own holders may give and take away.'
    : '';
}
