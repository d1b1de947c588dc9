import { RespoError } from '@respo/core';
import { wrap } from '@respo/core/adapter';
import type { Instance, ModelClass, Statics } from './members.js';

/** For each model whose class has a field for a roles attribute, the name of that. */
const fields = new WeakMap<object, string>();

/**
 * Refuses to build instances of a model whose class has a field for a roles attribute. A real field
 * hides the accessor, so changes are never saved; compiled to an assignment, it wipes the stored roles.
 */
export function refuseClassFields(model: ModelClass, keys: readonly string[]): void {
  const sample = probe(model);
  const key = keys.find(
    (each) => sample && (Object.hasOwn(sample, each) || sample.dataValues[each] !== undefined),
  );
  if (key === undefined) return;
  fields.set(model, key);
  // No hook comes for an instance that is built or included.
  wrap(model as unknown as Statics, 'build', () => () => requireNoClassField(model));
}

/** Throws for such a model, and for one that extends it. */
export function requireNoClassField(model: ModelClass): void {
  for (let each: object | null = model; each; each = Object.getPrototypeOf(each) as object | null) {
    const key = fields.get(each);
    if (key === undefined) continue;
    throw new RespoError(
      'ERR_RESPO_UNSAFE_SAVE',
      `${model.name}.${key} is a class field, whose initialiser would hide or wipe the stored roles. ` +
        `Write "declare ${key}: RespoClient", and give the roles of a new row as defaultValue.`,
    );
  }
}

function probe(model: ModelClass): Instance | undefined {
  try {
    return Reflect.construct(model, [{}, { isNewRecord: false, raw: true }]) as Instance;
  } catch {
    // The constructor needs values that we cannot know.
    return undefined;
  }
}
