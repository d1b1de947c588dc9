import { RespoError } from '@respo/core';
import { readCell, wrap, writeCell } from '@respo/core/adapter';
import { isSql } from '../column/attribute.js';
import type { Instance, ModelClass, Statics, Values } from '../internals/members.js';
import { settle, InstanceRoles } from '../column/instance-roles.js';

/** Keeps `update`, `upsert` and `bulkCreate` from writing, or showing, roles that they were not given. */
export function wrapBulkMethods(statics: Statics, keys: readonly string[]): void {
  // With `validate: false`, no setter sees the values.
  wrap(
    statics,
    'update',
    (original) =>
      async function (values, options) {
        const cells = { ...values };
        for (const key of keys) {
          const value = cells[key];
          if (value !== undefined && !isSql(value)) cells[key] = writeCell(value);
        }
        const result = await building(this, keys, cells, () => original.call(this, cells, options));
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
    'bulkCreate',
    (original) =>
      async function (records, options = {}) {
        const instances = await original.call(this, records, options);
        const { fields, updateOnDuplicate } = options as Record<string, string[] | undefined>;
        for (const key of keys) {
          const left = fields?.length ? !fields.includes(key) : false;
          // The row may have been there already, and have kept roles that we know nothing of.
          const unknown =
            Boolean(options.ignoreDuplicates) ||
            (updateOnDuplicate && (left || !updateOnDuplicate.includes(key)));
          for (const instance of unknown || left ? instances : []) {
            if (unknown) delete instance.dataValues[key];
            else instance.dataValues[key] = this.getAttributes()[key]!.defaultValue;
            settle(instance, key);
          }
        }
        return instances;
      },
  );
  wrap(
    statics,
    'upsert',
    (original) =>
      async function (values, options) {
        const result = await building(this, keys, values, () =>
          original.call(this, values, options),
        );
        const [instance] = result;
        const fields = options?.fields as string[] | undefined;
        const kept = keys.filter(
          (key) =>
            values[key] === undefined || isSql(values[key]) || fields?.includes(key) === false,
        );
        const returned =
          this.sequelize.getDialect() === 'postgres' && (options?.returning ?? true) === true;
        if (kept.length > 0 && !returned) await readKept(this, instance, kept, values, options);
        for (const key of keys) settle(instance, key);
        return result;
      },
  );
}

/**
 * `update` and `upsert` first pass their values through a new instance, which has the default roles and
 * not those of the rows. So no setter may edit roles there, and SQL may stand in for them.
 */
function building<Result>(
  model: ModelClass,
  keys: readonly string[],
  values: Values,
  start: () => Result,
): Result {
  const outer = InstanceRoles.onEdit;
  InstanceRoles.onEdit = (instance, key) => {
    if (!instance.isNewRecord || !keys.includes(key) || values[key] !== undefined) return;
    throw new RespoError(
      'ERR_RESPO_UNSAFE_SAVE',
      `A setter of ${model.name} edits ${key} in a bulk call, which would replace the stored roles. ` +
        'Load and save the instances, or use grantRole or revokeRole.',
    );
  };
  try {
    return start();
  } finally {
    InstanceRoles.onEdit = outer;
  }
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
