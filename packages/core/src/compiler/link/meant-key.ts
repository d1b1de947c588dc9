import { nearestName } from '../../nearest-name.js';
import { isDenyingKey } from '../denial.js';

/** Keys from other libraries, which no count of edits would lead to ours. */
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(inherits?|extends?|parents?|roles)$/, 'include'],
  [/^(can|allow|grants?|perms)$/, 'permissions'],
  [/^((can|may)[_ -]?[aA]ssign|assignable|manages)$/, 'assigns'],
  [/^(assigns?|assignable)$/, 'can_assign'],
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

/** The key that an unknown one stands for, unless following that guess could turn its sense around. */
export function meantKey<Key extends string>(typed: string, keys: readonly Key[]): Key | undefined {
  if (isDenyingKey(typed)) {
    const forbidding = /assign/i.test(typed) ? ['cannot_assign'] : FORBIDDING;
    return keys.find((key) => forbidding.includes(key));
  }
  const known = keys.find((key) =>
    SYNONYMS.some(([pattern, meant]) => meant === key && pattern.test(typed)),
  );
  if (known || REVERSED.test(typed)) return known;
  const nearest = nearestName(typed.slice(0, 40), keys) as Key | undefined;
  // A key with a word more, such as `hidden_permissions`, is no slip.
  return nearest && typed.trim().length <= nearest.length + 2 ? nearest : undefined;
}
