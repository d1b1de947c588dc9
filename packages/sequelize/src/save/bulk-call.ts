import { RespoError } from '@respo/core';
import {
  expectedOf,
  preconditionOf,
  Tracker,
  writeCell,
  type Precondition,
} from '@respo/core/adapter';
import { isSql } from '../column/attribute.js';
import { databaseOf } from '../column/dialect.js';
import type { Instance, ModelClass, QueryOptions, Values } from '../internals/members.js';

const CALL = Symbol('respo.call');

/** What one object of a call gave for a roles attribute, before Sequelize made a string of it. */
export interface BulkValue extends Precondition<Values> {
  /** Nothing, if it gave no roles. */
  readonly cell?: string;
}

/** One call of `update`, `upsert` or `bulkCreate`. It travels in the options, down to the statement. */
export class BulkCall {
  /** The attributes that were edited on the instance through which Sequelize passes the values. */
  readonly edited = new Set<string>();
  readonly #givens: Map<string, BulkValue[]>;

  constructor(
    private readonly model: ModelClass,
    keys: readonly string[],
    objects: readonly Values[],
  ) {
    this.#givens = new Map(
      keys.map((key) => [key, objects.map((each) => givenBy(model, each, key))]),
    );
  }

  /** The call that a statement on `model` belongs to, if any. */
  static of(model: ModelClass, options: QueryOptions): BulkCall | undefined {
    const call = (options as { [CALL]?: BulkCall })[CALL];
    return call?.model === model || call?.model.prototype === model.prototype ? call : undefined;
  }

  /** A copy of `options` that carries this call. */
  in(options: Values | undefined): Values {
    return { ...options, [CALL]: this };
  }

  /** What was given for a row of the statement. A hook may have edited its cell, or dropped other rows. */
  givenFor(key: string, cell: string, index: number, count: number): BulkValue {
    const givens = this.#givens.get(key) ?? [];
    const given =
      givens.length === count ? givens[index] : givens.find((each) => each.cell === cell);
    if (given?.cell !== undefined || !this.edited.has(key)) return given ?? { cell };
    throw new RespoError(
      'ERR_RESPO_UNSAFE_SAVE',
      `A setter of ${this.model.name} edits ${key} in a bulk call, which would replace the stored roles. ` +
        'Load and save the instances, or use grantRole or revokeRole.',
    );
  }
}

function givenBy(model: ModelClass, object: Values, key: string): BulkValue {
  const value = object?.[key];
  if (value === undefined || isSql(value)) return {};
  const cell = writeCell(value);
  const tracker = Tracker.of(value);
  if (!tracker) return { cell, expected: expectedOf(value, object) };

  const source = tracker.holder as Instance;
  if (tracker.column !== key || source.isNewRecord !== false) return { cell };
  const from = source.constructor;
  if (JSON.stringify(from.getTableName()) !== JSON.stringify(model.getTableName())) return { cell };
  const parts = from.primaryKeyAttributes.map(
    (name) => [from.getAttributes()[name]!.field!, source.dataValues[name]] as const,
  );
  const hasKey = parts.length > 0 && parts.every(([, part]) => part !== undefined);
  const others = Object.keys(model.getAttributes()).filter((name) => name !== key);
  const precondition = preconditionOf({
    tracker,
    key: hasKey ? Object.fromEntries(parts) : undefined,
    isSameDatabase: databaseOf(from.sequelize) === databaseOf(model.sequelize),
    isAlone: others.every((name) => object[name] === undefined),
  });
  return { cell, ...precondition };
}
