import { checkWhere, refuseWhere } from '@respo/core/adapter';
import { InstanceChecker, type EntityMetadata, type FindManyOptions } from 'typeorm';

/** The `where` of a grant or a revocation, or nothing for `'all'`. Throws if TypeORM would drop a part. */
export function checked(where: unknown, entity: EntityMetadata): FindManyOptions['where'] {
  if (where === 'all') return undefined;
  checkWhere(where, operandsOf);
  checkNesting(where, entity, '');
  return where as FindManyOptions['where'];
}

function operandsOf(value: object): unknown[] | undefined {
  if (Array.isArray(value) && value.length === 0) refuseWhere('holds an empty list of conditions');
  if (!InstanceChecker.isFindOperator(value)) return undefined;
  if (value.type === 'raw')
    return Object.values<unknown>(value.objectLiteralParameters ?? {}).flat();
  if (value.type === 'isNull') return [];
  // `In([])` matches no row, as it should, where an empty `And()` is dropped.
  const operand: unknown = value.child ?? value.value;
  return value.type === 'and' || value.type === 'or' ? [operand] : [operand].flat();
}

/** Where it expects conditions by property, TypeORM passes over anything else, as in `{ team: 1 }`. */
function checkNesting(where: unknown, entity: EntityMetadata, prefix: string): void {
  if (Array.isArray(where)) return where.forEach((each) => checkNesting(each, entity, prefix));
  if (typeof where !== 'object' || where instanceof Date || InstanceChecker.isFindOperator(where)) {
    refuseWhere(`names no property of ${entity.name}${prefix && `.${prefix.slice(0, -1)}`}`);
  }
  for (const [key, value] of Object.entries(where!)) {
    const path = prefix + key;
    if (entity.findColumnWithPropertyPathStrict(path)) continue;
    const relation = entity.findRelationWithPropertyPath(path);
    if (!relation) checkNesting(value, entity, `${path}.`);
    else if (!InstanceChecker.isFindOperator(value))
      checkNesting(value, relation.inverseEntityMetadata, '');
  }
}
