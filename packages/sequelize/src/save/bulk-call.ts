import { RespoError } from '@respo/core';
import { expectedOf, Tracker, writeCell, type Expected } from '@respo/core/adapter';
import { isSql } from '../column/attribute.js';
import { databaseOf } from '../column/dialect.js';
import type { Instance, ModelClass, QueryOptions, Values } from '../internals/members.js';

const CALL = Symbol('respo.call');

/** What one object of a call gave for a roles attribute, before Sequelize made a string of it. */
export interface Given {
  /** Nothing, if it gave no roles. */
  readonly cell?: string;
  readonly expected?: Expected;
  /** If it is a loaded client: its tracker, its row's key by column, and whether it is all that is written. */
  readonly loaded?: { readonly tracker: Tracker; readonly key: Values; readonly alone: boolean };
}

/** One call of `update`, `upsert` or `bulkCreate`. It travels in the options, down to the statement. */
export class BulkCall {
  /** The attributes that were edited on the instance through which Sequelize passes the values. */
  readonly edited = new Set<string>();
  readonly #givens: Map<string, Given[]>;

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
  givenFor(key: string, cell: string, index: number, count: number): Given {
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

function givenBy(model: ModelClass, object: Values, key: string): Given {
  const value = object?.[key];
  if (value === undefined || isSql(value)) return {};
  const cell = writeCell(value);
  const tracker = Tracker.of(value);
  if (!tracker) return { cell, expected: expectedOf(value, object) };

  const source = tracker.holder as Instance;
  if (tracker.column !== key || source.isNewRecord !== false) return { cell };
  const from = source.constructor;
  if (JSON.stringify(from.getTableName()) !== JSON.stringify(model.getTableName())) return { cell };
  const alone = Object.keys(model.getAttributes()).every(
    (name) => name === key || object[name] === undefined,
  );
  const parts = from.primaryKeyAttributes.map(
    (name) => [from.getAttributes()[name]!.field!, source.dataValues[name]] as const,
  );
  // With no key, any row may be its own.
  if (parts.length === 0 || parts.some(([, part]) => part === undefined)) {
    return { cell, expected: alone ? undefined : tracker.expected };
  }
  // The other database may be a replica. But the client's edits are for that one, and stay pending.
  const isHere = databaseOf(from.sequelize) === databaseOf(model.sequelize);
  const own = isHere ? tracker : new Tracker(tracker.cell);
  return { cell, loaded: { tracker: own, key: Object.fromEntries(parts), alone } };
}
