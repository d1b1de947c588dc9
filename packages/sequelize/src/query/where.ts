import { RespoError } from '@respo/core';
import { checkWhere, refuseWhere } from '@respo/core/adapter';
import { Op, Utils } from 'sequelize';
import { generatorOf, type ModelClass } from '../internals/members.js';
import type { Selection } from './table.js';

/**
 * The rows that a call selects. A scope that the caller named always holds. The default scope, and the
 * hiding of soft-deleted rows, hold only if `reach` is `'visible'`.
 */
export function select(
  model: ModelClass,
  where: unknown,
  reach: 'visible' | 'hidden too',
): Selection {
  const visibleOnly = reach === 'visible' && where !== 'all';
  const scope = (model.scoped || visibleOnly ? model._scope : undefined) ?? {};
  const partial = ['limit', 'offset', 'group', 'having'].find((key) => scope[key] !== undefined);
  if (partial && model.scoped) {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `Roles cannot be changed through a scope with "${partial}".`,
    );
  }
  if (where !== 'all') {
    checkWhere(where, operandsOf);
    const sql = generatorOf(model.sequelize).getWhereConditions(where, model.name, model, {});
    if (/^[() ]*(1=1)?[() ]*$/.test(sql)) refuseWhere();
  }
  return {
    // Side by side: Sequelize would let the `where` replace the scope's condition on the same attribute.
    conditions: [scope.where, where].filter(
      (each) => each !== undefined && each !== 'all',
    ) as Selection['conditions'],
    include: scope.include as Selection['include'],
    paranoid: visibleOnly && scope.paranoid !== false,
  };
}

function operandsOf(value: object): unknown[] | undefined {
  if (value instanceof Utils.Where) return [value.logic];
  if (value instanceof Utils.SequelizeMethod) return [];
  for (const operator of [Op.and, Op.or]) {
    const operand: unknown = Reflect.get(value, operator);
    if (Array.isArray(operand) && operand.length === 0)
      refuseWhere('holds an empty list of conditions');
  }
  return undefined;
}
