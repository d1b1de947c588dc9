import { RespoError } from '@respo/core';
import { checkWhere, refuseWhere } from '@respo/core/adapter';
import { Op, Utils, type FindOptions, type WhereOptions } from 'sequelize';
import { generatorOf, type ModelClass } from '../internals/members.js';

/** Which rows of a model a call is about. */
export interface Selection extends Pick<FindOptions, 'include' | 'paranoid'> {
  readonly conditions: readonly WhereOptions[];
}

/**
 * `'visible'` has the rows that a query sees. `'hidden too'` adds the soft-deleted ones, and those that the
 * default scope hides. Only `'unscoped'` also passes over a scope that the caller named.
 */
export type Reach = 'visible' | 'hidden too' | 'unscoped';

/** The rows that a call selects. A refusal calls the `where` by `name`. */
export function select(model: ModelClass, where: unknown, reach: Reach, name?: string): Selection {
  const visibleOnly = reach === 'visible';
  const isScoped = visibleOnly || (model.scoped && reach !== 'unscoped');
  const scope = (isScoped ? model._scope : undefined) ?? {};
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
  return {
    // Side by side: Sequelize would let the `where` replace the scope's condition on the same attribute.
    conditions: [scope.where, where].filter(
      (each) => each !== undefined && each !== 'all',
    ) as Selection['conditions'],
    include: scope.include as Selection['include'],
    paranoid: visibleOnly && scope.paranoid !== false,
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
