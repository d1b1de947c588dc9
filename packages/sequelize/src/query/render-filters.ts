import type { Dialect } from '@respo/core/adapter';
import { Op } from 'sequelize';
import { isRespoType } from '../column/data-type.js';
import { RoleFilter } from '../column/role-filter.js';
import type { Generator } from '../internals/members.js';

/**
 * Teaches a query generator our filters. It renders the operators around them too: under an attribute,
 * Sequelize turns `Op.not` into `!=`, and drops the keys beside an `Op.and`.
 */
export function renderingFilters(
  generator: Generator,
  dialect: Dialect,
  original: Generator['whereItemQuery'],
): Generator['whereItemQuery'] {
  return (key, value, options = {}) => {
    const stock = (part: unknown): string => original.call(generator, key, part, options);
    const filter = typeof key === 'string' && filterIn(value);
    if (!filter) return stock(value);

    const attribute = generator._findField(key, options);
    // `$author.roles$` names a column of a joined table, of which Sequelize knows nothing here.
    const fits = filter.knowsColumn || isRespoType(attribute?.type);
    if (attribute ? !fits : key.includes('.') && !key.startsWith('$')) filter.toString();
    const column = stock(null).replace(/ IS NULL$/, '');

    const render = (part: unknown): string => {
      if (RoleFilter.is(part)) return part.sql(dialect, column, options.bindParam || undefined);
      if (!filterIn(part)) return stock(part) || filter.toString();
      if (Array.isArray(part)) filter.toString();
      return join(termsOf(part as object), 'AND');
    };
    const termsOf = (part: object): string[] =>
      Reflect.ownKeys(part).map((operator) => {
        const operand: unknown = Reflect.get(part, operator);
        if (!filterIn(operand)) return render({ [operator]: operand });
        if (operator === Op.not) return `NOT (${render(operand)})`;
        if (operator !== Op.and && operator !== Op.or) filter.toString();
        const parts = RoleFilter.is(operand) ? [operand] : (operand as object);
        const terms = Array.isArray(parts) ? parts.map(render) : termsOf(parts);
        return join(terms, operator === Op.and ? 'AND' : 'OR');
      });
    return render(value);
  };
}

function join(terms: readonly string[], operator: string): string {
  return `(${terms.join(` ${operator} `)})`;
}

/** The first filter in a value of a `where`, under any operators. */
function filterIn(value: unknown): RoleFilter | undefined {
  if (RoleFilter.is(value)) return value;
  if (typeof value !== 'object' || value === null) return undefined;
  const parts: unknown[] = Array.isArray(value)
    ? value
    : Object.getOwnPropertySymbols(value)
        .filter(() => Object.getPrototypeOf(value) === Object.prototype)
        .map((operator): unknown => Reflect.get(value, operator));
  for (const part of parts) {
    const filter = filterIn(part);
    if (filter) return filter;
  }
  return undefined;
}
