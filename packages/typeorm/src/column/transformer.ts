import { RespoClient } from '@respo/core';
import { readCell, writeCell } from '@respo/core/adapter';
import { InstanceChecker, type ValueTransformer } from 'typeorm';

/**
 * Makes a text column a roles column:
 * `@Column({ type: 'text', transformer: respoTransformer }) roles!: RespoClient`.
 */
export const respoTransformer: ValueTransformer = Object.freeze({
  from: (value: unknown) =>
    value instanceof RespoClient ? value : new RespoClient(readCell(value)),
  to: toDatabase,
});

/** What TypeORM should send for a value in an INSERT, an UPDATE or a `where`. */
export function toDatabase(this: ValueTransformer, value: unknown): unknown {
  // A string may be a LIKE pattern, which tidying would change; a function is SQL.
  if (value === undefined || typeof value === 'string' || typeof value === 'function') return value;
  if (!InstanceChecker.isFindOperator(value)) return writeCell(value);
  // TypeORM 0.3 hands over the operator in place of what is inside it.
  value.transformValue(this);
  return value;
}
