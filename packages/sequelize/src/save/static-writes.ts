// What `update`, `upsert` and `bulkCreate` are given, and what the instances that they return show.
import { readCell, writeCell } from '@respo/core/adapter';
import { isSql, roleKeysOf } from '../column/attribute.js';
import { InstanceRoles, settle } from '../column/instance-roles.js';
import {
  ambientTransaction,
  type Instance,
  type ModelClass,
  type QueryOptions,
  type Statics,
  type Values,
} from '../internals/members.js';
import { beside } from '../query/driver.js';
import { BulkCall } from './bulk-call.js';

/** `Model.update`, around Sequelize's own. */
export function aroundUpdate(original: Statics['update']): Statics['update'] {
  return async function (values, options) {
    const keys = roleKeysOf(this);
    const call = new BulkCall(this, keys, [values]);
    const cells = { ...values };
    // With `validate: false`, no setter sees the values.
    for (const key of keys) {
      const value = cells[key];
      if (value !== undefined && !isSql(value)) cells[key] = writeCell(value);
    }
    const result = await building(call, () => original.call(this, cells, call.in(options)));
    for (const instance of options?.individualHooks ? (result[1] ?? []) : []) {
      for (const key of keys.filter((each) => cells[each] !== undefined)) settle(instance, key);
    }
    return result;
  };
}

/** `Model.bulkCreate`, around Sequelize's own. */
export function aroundBulkCreate(original: Statics['bulkCreate']): Statics['bulkCreate'] {
  return async function (records, options = {}) {
    const keys = roleKeysOf(this);
    const { fields, updateOnDuplicate } = options as Record<string, string[] | undefined>;
    const carried = updateOnDuplicate ? new BulkCall(this, keys, records).in(options) : options;
    const instances = await original.call(this, records, carried);
    for (const key of keys) {
      const left = fields?.length ? !fields.includes(key) : false;
      for (const [index, instance] of instances.entries()) {
        // The row may have been there already, and have kept roles that we know nothing of.
        const isKnown =
          !left && (records[index]?.[key] !== undefined || returnsRows(this, options));
        const unknown =
          Boolean(options.ignoreDuplicates) ||
          (updateOnDuplicate && !(isKnown && updateOnDuplicate.includes(key)));
        if (unknown) delete instance.dataValues[key];
        else if (left) instance.dataValues[key] = this.getAttributes()[key]!.defaultValue;
        if (unknown || left) settle(instance, key);
      }
    }
    return instances;
  };
}

/** `Model.upsert`, around Sequelize's own. */
export function aroundUpsert(original: Statics['upsert']): Statics['upsert'] {
  return async function (values, options) {
    const keys = roleKeysOf(this);
    const call = new BulkCall(this, keys, [values]);
    const result = await building(call, () => original.call(this, values, call.in(options)));
    const [instance] = result;
    const fields = options?.fields as string[] | undefined;
    const kept = keys.filter(
      (key) => values[key] === undefined || isSql(values[key]) || fields?.includes(key) === false,
    );
    if (kept.length > 0 && !returnsRows(this, options)) {
      await readKept(this, instance, kept, values, options);
    }
    for (const key of keys) settle(instance, key);
    return result;
  };
}

/** Whether the statement brings back each row as it is stored. */
function returnsRows(model: ModelClass, options: Values | undefined): boolean {
  return model.sequelize.getDialect() === 'postgres' && (options?.returning ?? true) === true;
}

/**
 * `update` and `upsert` first pass their values through a new instance, which has the default roles and
 * not those of the rows. So an edit there must not reach a stored row, and SQL may stand in for roles.
 */
function building<Result>(call: BulkCall, start: () => Result): Result {
  const outer = InstanceRoles.onEdit;
  InstanceRoles.onEdit = (instance, key) => void (instance.isNewRecord && call.edited.add(key));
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
  const { transaction = ambientTransaction(model.sequelize) }: QueryOptions = options ?? {};
  const known = primaryKey.length > 0 && primaryKey.every(([, value]) => value != null);
  const row =
    known &&
    ((await model.unscoped().findOne({
      attributes: keys,
      where: Object.fromEntries(primaryKey),
      ...beside({ ...options, transaction }),
      ...{ raw: true, paranoid: false, hooks: false },
    })) as Values | null);
  for (const key of keys) {
    if (row) instance.dataValues[key] = readCell(row[key]);
    else delete instance.dataValues[key];
  }
}
