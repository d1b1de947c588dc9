import { checkWhere, refuseWhere } from '@respo/core/adapter';
import { InstanceChecker, type EntityMetadata, type FindManyOptions } from 'typeorm';

type Refuse = (problem: string) => never;

/** A caller's `where`, or nothing for `'all'`. Throws if TypeORM would drop a part, and calls it by `name`. */
export function checked(
  where: unknown,
  entity: EntityMetadata,
  name?: string,
): FindManyOptions['where'] {
  if (where === 'all') return undefined;
  const refuse: Refuse = (problem) => refuseWhere(problem, name);
  checkWhere(where, (value) => operandsOf(value, refuse), name);
  checkNesting(where, entity, '', refuse);
  return where as FindManyOptions['where'];
}

function operandsOf(value: object, refuse: Refuse): unknown[] | undefined {
  if (Array.isArray(value) && value.length === 0) refuse('holds an empty list of conditions');
  if (!InstanceChecker.isFindOperator(value)) return undefined;
  if (value.type === 'raw')
    return Object.values<unknown>(value.objectLiteralParameters ?? {}).flat();
  if (value.type === 'isNull') return [];
  // `In([])` matches no row, as it should, where an empty `And()` is dropped.
  const operand: unknown = value.child ?? value.value;
  return value.type === 'and' || value.type === 'or' ? [operand] : [operand].flat();
}

/** Where it expects conditions by property, TypeORM passes over anything else, as in `{ team: 1 }`. */
function checkNesting(
  where: unknown,
  entity: EntityMetadata,
  prefix: string,
  refuse: Refuse,
): void {
  if (Array.isArray(where))
    return where.forEach((each) => checkNesting(each, entity, prefix, refuse));
  if (typeof where !== 'object' || where instanceof Date || InstanceChecker.isFindOperator(where)) {
    refuse(`names no property of ${entity.name}${prefix && `.${prefix.slice(0, -1)}`}`);
  }
  for (const [key, value] of Object.entries(where!)) {
    const path = prefix + key;
    if (entity.findColumnWithPropertyPathStrict(path)) continue;
    const relation = entity.findRelationWithPropertyPath(path);
    if (!relation) checkNesting(value, entity, `${path}.`, refuse);
    else if (!InstanceChecker.isFindOperator(value))
      checkNesting(value, relation.inverseEntityMetadata, '', refuse);
  }
}
