import { readCell, wrap, writeCell } from '@respo/core/adapter';
import { Utils } from 'sequelize';
import { roleFieldsOf } from './attribute.js';
import { refuseClassFields } from './class-field.js';
import type { Instance, ModelClass, Statics, Values } from './internals.js';
import { Slot } from './slot.js';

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
        if (keys.includes(key)) Slot.of(this, key).assign(value);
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
    const slot = Slot.existing(instance, key) ?? (instance.changed(key) && Slot.of(instance, key));
    if (slot) slot.mirror();
  }
}

/** Takes what `dataValues` holds as stored, so that no later save writes it again. */
function settle(instance: Instance, key: string): void {
  instance._previousDataValues[key] = instance.dataValues[key];
  instance.changed(key, false);
  Slot.existing(instance, key)?.load();
}

function wrapBulkMethods(statics: Statics, keys: readonly string[]): void {
  // With `validate: false`, no setter sees the values.
  wrap(
    statics,
    'update',
    (original) =>
      async function (values, options) {
        const cells = { ...values };
        for (const key of keys) {
          const value = cells[key];
          if (value !== undefined && !(value instanceof Utils.SequelizeMethod))
            cells[key] = writeCell(value);
        }
        const result = await original.call(this, cells, options);
        for (const instance of options?.individualHooks ? (result[1] ?? []) : []) {
          for (const key of keys.filter((each) => cells[each] !== undefined)) {
            settle(instance, key);
          }
        }
        return result;
      },
  );
  wrap(
    statics,
    'upsert',
    (original) =>
      async function (values, options) {
        const result = await original.call(this, values, options);
        const [instance] = result;
        const fields = options?.fields as string[] | undefined;
        const kept = keys.filter(
          (key) => values[key] === undefined || fields?.includes(key) === false,
        );
        const returned =
          this.sequelize.getDialect() === 'postgres' && (options?.returning ?? true) === true;
        if (kept.length > 0 && !returned) await readKept(this, instance, kept, values, options);
        for (const key of keys) settle(instance, key);
        return result;
      },
  );
}

/** After an upsert that gave no roles, the instance shows the default, while the row may have kept others. */
async function readKept(
  model: ModelClass,
  instance: Instance,
  keys: string[],
  values: Values,
  options: Values | undefined,
): Promise<void> {
  const primaryKey = model.primaryKeyAttributes.map((key) => [key, values[key]] as const);
  const known = primaryKey.length > 0 && primaryKey.every(([, value]) => value != null);
  const row =
    known &&
    ((await model.unscoped().findOne({
      attributes: keys,
      where: Object.fromEntries(primaryKey),
      transaction: options?.transaction as undefined,
      ...{ raw: true, paranoid: false, useMaster: true, hooks: false },
    })) as Values | null);
  for (const key of keys) {
    if (row) instance.dataValues[key] = readCell(row[key]);
    else delete instance.dataValues[key];
  }
}
