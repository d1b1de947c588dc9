import { RespoClient, RespoError } from '@respo/core';
import {
  beganBlank,
  hiddenField,
  takesDefault,
  Tracker,
  wrap,
  writeCell,
} from '@respo/core/adapter';
import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { RoleColumn } from './role-column.js';

/**
 * A field initialiser, such as `roles = new RespoClient()`. It runs for every object of the class, also
 * for those that stand for a stored row, whose roles it must never replace.
 */
class Initialiser {
  /** For each object that TypeORM made, what the initialiser gave it; `null` once it is loaded or saved. */
  readonly given = hiddenField<unknown>();

  constructor(
    readonly sample: unknown,
    readonly owner: object,
  ) {}

  /** Whether `value` is the initialiser's own work, a program's, or could be either. */
  originOf(holder: object, value: unknown): 'initialiser' | 'program' | 'unsure' {
    const given = this.given.get(holder);
    if (value === given) {
      // A string that was assigned is the same value as an equal one from the initialiser.
      return this.#isUntouched(value) && typeof value !== 'string' ? 'initialiser' : 'unsure';
    }
    if (typeof value === 'object' && suspects.get(value!)) return 'unsure';
    if (given !== undefined) return 'program';
    return this.couldBe(value, Object.getPrototypeOf(holder) === this.owner) ? 'unsure' : 'program';
  }

  /** Whether the initialiser could have made `value`; with `edited`, also if it was changed since. */
  couldBe(value: unknown, edited: boolean): boolean {
    if (beganBlank(this.sample)) return beganBlank(value);
    if (value instanceof RespoClient !== this.sample instanceof RespoClient) return false;
    return (edited && typeof value === 'object') || this.#isUntouched(value);
  }

  #isUntouched(value: unknown): boolean {
    return beganBlank(this.sample)
      ? takesDefault(value)
      : writeCell(value) === writeCell(this.sample);
  }
}

/** Values that an initialiser made, or may have made, wherever they are copied to. */
const suspects = hiddenField<true>();

function suspect(value: unknown): void {
  if (typeof value === 'object' && value !== null) suspects.set(value, true);
}

const initialisers = new WeakMap<RoleColumn, Initialiser>();

/** Finds out whether the property has an initialiser and, if so, notes what it gives to each new object. */
export function watchInitialiser(column: RoleColumn, entity: EntityMetadata): void {
  const { embeddedMetadata, propertyName } = column.column;
  const sample = probe(embeddedMetadata ?? entity);
  if (sample?.[propertyName] === undefined || sample[propertyName] === null) return;
  const initialiser =
    initialisers.get(column) ??
    new Initialiser(sample[propertyName], Object.getPrototypeOf(sample) as object);
  initialisers.set(column, initialiser);

  const note = (holder: ObjectLiteral | undefined): void => {
    if (holder) initialiser.given.set(holder, holder[propertyName] ?? null);
    suspect(holder?.[propertyName]);
  };
  // `merge`, `preload` and `create` copy the property from another object, which may be a `new User()`.
  wrap(column.column, 'setEntityValue', (original) => (target, value: unknown) => {
    if (value != null && initialiser.couldBe(value, false) && !Tracker.of(value)) suspect(value);
    original.call(column.column, target, value);
  });
  wrap(entity, 'create', (original) => (runner, options) => {
    const made = original.call(entity, runner, options) as ObjectLiteral;
    if (!options?.fromDeserializer) note(column.holderOf(made));
    return made;
  });
  if (!embeddedMetadata) return;
  wrap(embeddedMetadata, 'create', (original) => (options) => {
    const made = original.call(embeddedMetadata, options) as ObjectLiteral;
    note(made);
    return made;
  });
}

function probe(maker: { create(): unknown }): ObjectLiteral | undefined {
  try {
    return maker.create() as ObjectLiteral;
  } catch {
    // The constructor needs arguments, so TypeORM does not run it either.
    return undefined;
  }
}

/** Whether the property has an initialiser. */
export function hasInitialiser(column: RoleColumn): boolean {
  return initialisers.has(column);
}

/** Notes that the initialiser's value is gone from an entity: whatever it holds later was assigned. */
export function pastInitialiser(column: RoleColumn, entity: ObjectLiteral): void {
  const holder = column.holderOf(entity);
  if (holder) initialisers.get(column)?.given.set(holder, null);
}

/** Whether `value` is just what the initialiser left on an object for a stored row. Throws if unsure. */
export function isInitialValue(column: RoleColumn, entity: ObjectLiteral, value: unknown): boolean {
  const origin = initialisers.get(column)?.originOf(column.holderOf(entity)!, value);
  if (origin !== 'unsure') return origin === 'initialiser';
  const { entityMetadata, propertyPath } = column.column;
  throw new RespoError(
    'ERR_RESPO_UNSAFE_SAVE',
    `${entityMetadata.name}.${propertyPath} has a field initialiser, from which these roles may ` +
      'come, and they would wipe the stored ones. Edit an entity that was loaded, assign an array ' +
      'of names, or remove the initialiser.',
  );
}
