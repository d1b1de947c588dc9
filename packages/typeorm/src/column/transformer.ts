import { RespoClient, RespoError, type RespoModel } from '@respo/core';
import { hiddenField, readCell, writeCell } from '@respo/core/adapter';
import { InstanceChecker, type ValueTransformer } from 'typeorm';

/** Marks a transformer as ours, for every copy of this package, and holds what was declared with it. */
const DECLARED = Symbol.for('respo.typeorm.declared');

/** What the declaration of a roles column says to the adapter. */
export interface Declared {
  readonly model?: RespoModel;
}

/** The clients that a column has read without having been taken over. */
const unguarded = hiddenField<true>();

/** What an operator passes its operands through. */
const CONVERTER: ValueTransformer = {
  from: (value: unknown) => value,
  to: (value: unknown) => toDatabase(CONVERTER, value),
};

/** A transformer that asks for its column to be taken over. Until then it only converts. */
export function declaring(declared: Declared): ValueTransformer {
  return Object.freeze({
    [DECLARED]: declared,
    from(value: unknown) {
      if (value instanceof RespoClient) return value;
      const client = new RespoClient(Array.isArray(value) ? (value as string[]) : readCell(value));
      unguarded.set(client, true);
      return client;
    },
    to(value: unknown) {
      if (value instanceof RespoClient && unguarded.get(value)) refuseIfInTypeorm();
      return toDatabase(CONVERTER, value);
    },
  });
}

/**
 * Makes a text column a roles column:
 * `@Column({ type: 'text', transformer: respoTransformer }) roles!: RespoClient`.
 */
export const respoTransformer: ValueTransformer = declaring({});

/** What a column's transformers declare, if one of them is ours and has not been taken over. */
export function declaredBy(transformer: unknown): Declared | undefined {
  const all = [transformer].flat() as ({ [DECLARED]?: Declared } | undefined)[];
  return all.find((each) => each?.[DECLARED])?.[DECLARED];
}

/** What TypeORM should send for a value in a `where`, or compare with the row's. */
export function toDatabase(transformer: ValueTransformer, value: unknown): unknown {
  // A string may be a LIKE pattern, which tidying would change; a function is SQL.
  if (value === undefined || typeof value === 'string' || typeof value === 'function') return value;
  if (!InstanceChecker.isFindOperator(value)) return writeCell(value);
  // TypeORM 0.3 hands over the operator in place of what is inside it.
  value.transformValue(transformer);
  return value;
}

/**
 * A program may call the transformer itself. If TypeORM does, none of our hooks has run, and a save would
 * write stale roles. It passes nothing but the value, so only the stack can tell the two apart.
 */
function refuseIfInTypeorm(): void {
  if (/\btransformTo\b/.test(new Error().stack ?? '')) refuseUnguarded();
}

/** Throws for a roles column that the adapter has not taken over. */
export function refuseUnguarded(): never {
  throw new RespoError(
    'ERR_RESPO_UNSAFE_SAVE',
    'respo has not taken over this roles column, so it cannot be saved safely. Either the data source ' +
      'comes from another copy of TypeORM (run "npm ls typeorm", and keep one), or respoTransformer ' +
      "is called by a transformer of your own, and must be the column's own.",
  );
}
