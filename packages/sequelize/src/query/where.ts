import { RespoError } from '@respo/core';
import { checkWhere, refuseWhere } from '@respo/core/adapter';
import { literal, Op, Utils, type FindOptions, type WhereOptions } from 'sequelize';
import { generatorOf, type ModelClass } from '../internals/members.js';

/**
 * The options with which `findAll` selects a call's rows. `withHidden` adds the soft-deleted ones, and those that
 * the default scope hides. A scope that the caller named always holds.
 */
export function findOptionsOf(
  model: ModelClass,
  where: unknown,
  { withHidden, name }: { withHidden?: boolean; name?: string },
): FindOptions {
  const scope = (!withHidden || model.scoped ? model._scope : undefined) ?? {};
  const partial = ['limit', 'offset', 'group', 'having'].find((key) => scope[key] !== undefined);
  if (partial && model.scoped) {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `Roles cannot be changed through a scope with "${partial}".`,
    );
  }
  if (where !== 'all') {
    checkWhere(where, (value) => operandsOf(value, name), name);
    const sql = generatorOf(model.sequelize).getWhereConditions(where, model.name, model, {});
    if (/^[() ]*(1=1)?[() ]*$/.test(sql)) refuseWhere(undefined, name);
  }
  // Side by side, since Sequelize would let the `where` replace the scope's condition on the same attribute.
  // Each has parentheses of its own, or an OR in a literal would get out of the others.
  const conditions = [scope.where, where, literal('1 = 1')].filter(
    (each) => each !== undefined && each !== 'all',
  );
  return {
    where: { [Op.and]: conditions.map((each) => ({ [Op.and]: [each as WhereOptions] })) },
    include: scope.include as FindOptions['include'],
    // A call that names its rows changes one on somebody's behalf, and no soft-deleted row takes part in that.
    paranoid: name !== undefined || (!withHidden && scope.paranoid !== false),
  };
}

function operandsOf(value: object, name: string | undefined): unknown[] | undefined {
  if (value instanceof Utils.Where) return [value.logic];
  if (value instanceof Utils.SequelizeMethod) return [];
  for (const operator of [Op.and, Op.or]) {
    const operand: unknown = Reflect.get(value, operator);
    if (Array.isArray(operand) && operand.length === 0)
      refuseWhere('holds an empty list of conditions', name);
  }
  return undefined;
}
