// The patches on a model that has a roles attribute. They are made on each model, because
// sequelize-typescript keeps its own copies of the static methods of `Model`.
import { wrap } from '@respo/core/adapter';
import { roleKeysOf } from '../column/attribute.js';
import { isRespoType } from '../column/data-type.js';
import { InstanceRoles, settle, TAKEN_OVER } from '../column/instance-roles.js';
import { aroundBulkCreate, aroundUpdate, aroundUpsert } from '../save/static-writes.js';
import { aroundRunHooks } from '../save/update-hooks.js';
import { refuseClassFields, requireNoClassField } from './class-field.js';
import type { Instance, ModelClass, Statics } from './members.js';

/** Patches a model if it has a roles attribute, unless it has the patches or inherits them. */
export function takeOver(model: ModelClass): void {
  const keys = roleKeysOf(model);
  if (keys.length === 0) return;
  if (!Reflect.has(model, TAKEN_OVER)) {
    Object.defineProperty(model, TAKEN_OVER, { value: true });
    patchInstances(model.prototype as unknown as Instance);
    patchStatics(model as unknown as Statics);
  }
  refuseClassFields(model, keys);
}

function patchStatics(statics: Statics): void {
  // Only these see a client before it becomes a string, and the instances that are returned.
  wrap(statics, 'update', aroundUpdate);
  wrap(statics, 'upsert', aroundUpsert);
  wrap(statics, 'bulkCreate', aroundBulkCreate);
  // No hook is sure to run both before and after the program's own.
  wrap(statics, 'runHooks', aroundRunHooks);
}

function patchInstances(prototype: Instance): void {
  // `save` takes its columns from the changed flags, and clears them even for edits made meanwhile.
  wrap(
    prototype,
    'save',
    (original) =>
      async function (...args) {
        requireNoClassField(this.constructor);
        flagChanges(this);
        try {
          return await original.apply(this, args);
        } finally {
          flagChanges(this);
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
        for (const key of roleKeysOf(this.constructor)) if (covers(options, key)) settle(this, key);
        return result;
      },
  );
  // It gets around the setter, and would see no change in an assignment that equals a stale value.
  wrap(
    prototype,
    'setDataValue',
    (original) =>
      function (key, value) {
        if (isRespoType(this.constructor.getAttributes()[key]?.type))
          InstanceRoles.of(this, key).assign(value);
        else original.call(this, key, value);
      },
  );
}

function covers(options: unknown, key: string): boolean {
  const { attributes } = (options ?? {}) as { attributes?: unknown[] | { exclude?: string[] } };
  return Array.isArray(attributes) ? attributes.includes(key) : !attributes?.exclude?.includes(key);
}

function flagChanges(instance: Instance): void {
  for (const key of roleKeysOf(instance.constructor)) {
    if (instance.dataValues[key] === undefined) continue;
    const roles = InstanceRoles.existing(instance, key);
    if (roles ?? instance.changed(key)) InstanceRoles.of(instance, key).mirror();
  }
}
