import { RespoError } from '@respo/core';
import type { Dialect } from '@respo/core/adapter';
import { Utils } from 'sequelize';

/** Marks a filter, for every copy of this package. */
const FILTER = Symbol.for('respo.sequelize.filter');

/** A condition on a roles column. Only our own rendering can turn it into SQL: anywhere else, Sequelize asks for its string. */
export class RoleFilter extends Utils.SequelizeMethod {
  readonly [FILTER] = true;

  // Public fields: Sequelize drops an object with no keys from a list of conditions, without a word.
  constructor(
    readonly name: string,
    /** `bind` makes a parameter, in a statement that has those. */
    readonly sql: (dialect: Dialect, column: string, bind?: (text: string) => string) => string,
    /** Whether it was made for its column, which need not be a respo column then. */
    readonly knowsColumn = false,
  ) {
    super();
  }

  static is(value: unknown): value is RoleFilter {
    return (value as Partial<RoleFilter> | undefined)?.[FILTER] === true;
  }

  override toString(): never {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `${this.name} works only in a where, as the value of a roles attribute: by itself, or under ` +
        'Op.not, Op.and or Op.or, beside no empty condition.',
    );
  }
}
