import { Type } from 'typebox';
import { nameKey } from './users/name-key.js';

/** Of a username or an account's name. */
export const MAX_NAME_LENGTH = 254;

/** Of a new password. */
export const MIN_PASSWORD_LENGTH = 8;

/** The largest `integer` of Postgres. */
export const MAX_ID = 2 ** 31 - 1;

// Neither database stores a NUL or half of a surrogate pair as it was given.
const anyText = {
  validate: (text: string) => !/[\0\p{Cs}]/u.test(text),
  rule: 'must not hold a NUL or half of a surrogate pair',
};

/** The string formats of the schemas, each with the rule that an error states. */
export const FORMATS: Record<string, { validate: (text: string) => boolean; rule: string }> = {
  text: anyText,
  password: anyText,
  line: {
    validate: (text) => !/[\p{Cc}\p{Cs}]/u.test(text),
    rule: 'must not hold a NUL, a line break or another control character',
  },
  name: {
    validate: (text) =>
      !/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]|^\s|\s$/u.test(text) &&
      nameKey(text).length <= MAX_NAME_LENGTH,
    rule: `must have no NUL or other invisible character, no space at either end, and at most ${MAX_NAME_LENGTH} characters when spelt out`,
  },
};

const name = { format: 'name', minLength: 1, maxLength: MAX_NAME_LENGTH };
const password = { format: 'password', maxLength: 1024 };

/** The values that requests and commands take. */
export const Field = {
  id: Type.Integer({ minimum: 1, maximum: MAX_ID }),
  username: Type.String({ ...name, description: 'Unique, in any letter case', examples: ['ada'] }),
  accountName: Type.String({ ...name, examples: ['Acme'] }),
  fullName: Type.Unsafe<string | null>({
    type: ['string', 'null'],
    format: 'line',
    maxLength: 256,
    examples: ['Ada Lovelace'],
  }),
  newPassword: Type.String({ ...password, minLength: MIN_PASSWORD_LENGTH, examples: [''] }),
  password: Type.String({ ...password, examples: [''] }),
  text: Type.String({ format: 'text', maxLength: 1024 }),
};
