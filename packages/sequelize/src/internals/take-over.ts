import { wrap } from '@respo/core/adapter';
import { roleFieldsOf } from '../column/attribute.js';
import { refuseBulkHookEdits } from '../save/update-hooks.js';
import { wrapBulkMethods } from '../save/static-writes.js';
import { refuseClassFields } from './class-field.js';
import type { Instance, ModelClass, Statics } from './members.js';
import { settle, InstanceRoles } from '../column/instance-roles.js';

const prepared = new WeakSet<ModelClass>();

/**
 * Wraps the methods of a model that has a roles attribute, and of no other. It is done on each model
 * because sequelize-typescript keeps its own copies of the static methods of `Model`.
 */
export function prepareModel(model: ModelClass): void {
  const keys = [...roleFieldsOf(model).keys()];
  if (keys.length === 0 || prepared.has(model)) return;
  prepared.add(model);
  wrapInstanceMethods(model.prototype as unknown as Instance, keys);
  wrapBulkMethods(model as unknown as Statics, keys);
  refuseBulkHookEdits(model as unknown as Statics, keys);
  refuseClassFields(model, keys);
}

function wrapInstanceMethods(prototype: Instance, keys: readonly string[]): void {
  // `save` takes its columns from the changed flags, and clears them even for edits made meanwhile.
  wrap(
    prototype,
    'save',
    (original) =>
      async function (...args) {
        flagChanges(this, keys);
        try {
          return await original.apply(this, args);
        } finally {
          flagChanges(this, keys);
        }
      },
  );
  // `reload` ends in a raw `set`, which must drop pending edits even if it brings the very same string.
  wrap(
    prototype,
    'reload',
    (original) =>
      async function (options) {
        const result = await original.call(this, options);
        for (const key of keys) if (covers(options, key)) settle(this, key);
        return result;
      },
  );
  wrap(
    prototype,
    'setDataValue',
    (original) =>
      function (key, value) {
        if (keys.includes(key)) InstanceRoles.of(this, key).assign(value);
        else original.call(this, key, value);
      },
  );
}

function covers(options: unknown, key: string): boolean {
  const { attributes } = (options ?? {}) as { attributes?: unknown[] | { exclude?: string[] } };
  return Array.isArray(attributes) ? attributes.includes(key) : !attributes?.exclude?.includes(key);
}

function flagChanges(instance: Instance, keys: readonly string[]): void {
  for (const key of keys) {
    if (instance.dataValues[key] === undefined) continue;
    const slot =
      InstanceRoles.existing(instance, key) ??
      (instance.changed(key) && InstanceRoles.of(instance, key));
    if (slot) slot.mirror();
  }
}
