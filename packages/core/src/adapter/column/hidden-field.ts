/** A value for each object, which nothing else can see, copy or print. */
export interface HiddenField<Value> {
  get(owner: object): Value | undefined;
  set(owner: object, value: Value): void;
}

/** Its constructor returns the object that it is given, so a subclass adds its private fields to that. */
class Stamp {
  constructor(owner: object) {
    return owner;
  }
}

/**
 * A private field on objects of other people's classes. It does the job of a WeakMap, whose entries
 * cost the garbage collector too much when there is one for every row that is loaded.
 */
export function hiddenField<Value>(): HiddenField<Value> {
  return class Field extends Stamp {
    #value: Value | undefined;

    static get(owner: object): Value | undefined {
      return #value in owner ? owner.#value : undefined;
    }

    static set(owner: object, value: Value): void {
      (#value in owner ? owner : new Field(owner)).#value = value;
    }
  };
}
