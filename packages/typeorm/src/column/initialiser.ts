import { RespoClient } from '@respo/core';
import { beganBlank, hiddenField, takesDefault, Tracker, writeCell } from '@respo/core/adapter';
import type { ObjectLiteral } from 'typeorm';

/** Values that an initialiser made, or may have made, wherever they are copied to. */
const suspects = hiddenField<true>();

function suspect(value: unknown): void {
  if (typeof value === 'object' && value !== null) suspects.set(value, true);
}

/** Whether an initialiser made a value, or may have, whichever object has it now. */
export function isSuspect(value: unknown): boolean {
  return typeof value === 'object' && value !== null && suspects.get(value) === true;
}

/**
 * A field initialiser, such as `roles = new RespoClient()`. It runs for every object of the class, also
 * for those that stand for a stored row, whose roles it must never replace.
 */
export class Initialiser {
  /** For each object that TypeORM made, what the initialiser gave it; `null` once it is loaded or saved. */
  readonly #given = hiddenField<unknown>();

  private constructor(
    private readonly property: string,
    private readonly sample: unknown,
    private readonly owner: object,
  ) {}

  /** The initialiser of a property of what `maker` makes, if it has one. */
  static of(maker: { create(): unknown }, property: string): Initialiser | undefined {
    let made: ObjectLiteral;
    try {
      made = maker.create() as ObjectLiteral;
    } catch {
      // The constructor needs arguments, so TypeORM does not run it either.
      return undefined;
    }
    if (made[property] === undefined || made[property] === null) return undefined;
    return new Initialiser(property, made[property], Object.getPrototypeOf(made) as object);
  }

  /** Notes what an object that TypeORM has just made was given. */
  made(container: ObjectLiteral | undefined): void {
    if (container) this.#given.set(container, container[this.property] ?? null);
    suspect(container?.[this.property]);
  }

  /** Notes a value that TypeORM copies from another object, which may be a `new User()`. */
  copied(value: unknown): void {
    if (value != null && !Tracker.of(value) && this.#couldBe(value, false)) suspect(value);
  }

  /** Notes that its value is gone from an object: whatever that holds later was assigned. */
  passed(container: ObjectLiteral | undefined): void {
    if (container) this.#given.set(container, null);
  }

  /** Whether `value` is the initialiser's own work, a program's, or could be either. */
  makerOf(container: object, value: unknown): 'initialiser' | 'program' | 'unsure' {
    const given = this.#given.get(container);
    if (value === given) {
      // A string that was assigned is the same value as an equal one from the initialiser.
      return this.isUntouched(value) && typeof value !== 'string' ? 'initialiser' : 'unsure';
    }
    if (isSuspect(value)) return 'unsure';
    if (given !== undefined) return 'program';
    const isOfClass = Object.getPrototypeOf(container) === this.owner;
    return this.#couldBe(value, isOfClass) ? 'unsure' : 'program';
  }

  /** Whether a value is just like what the initialiser makes. */
  isUntouched(value: unknown): boolean {
    return beganBlank(this.sample)
      ? takesDefault(value)
      : writeCell(value) === writeCell(this.sample);
  }

  /** Whether the initialiser could have made `value`; with `edited`, also if it was changed since. */
  #couldBe(value: unknown, edited: boolean): boolean {
    if (beganBlank(this.sample)) return beganBlank(value);
    if (value instanceof RespoClient !== this.sample instanceof RespoClient) return false;
    return (edited && typeof value === 'object') || this.isUntouched(value);
  }
}
