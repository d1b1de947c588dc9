// The patches on a connection that has a roles column. Hooks are not enough: `hooks: false` skips them,
// another hook can run after ours, and none can add a condition to a statement.
import { textLiteral, wrap } from '@respo/core/adapter';
import { literal, type Sequelize } from 'sequelize';
import { roleFieldsOf } from '../column/attribute.js';
import { isRespoType } from '../column/data-type.js';
import { dialectOf } from '../column/dialect.js';
import { renderingFilters } from '../query/render-filters.js';
import { insert } from '../save/insert.js';
import { overwrite } from '../save/overwrite.js';
import { followQuery } from '../save/transactions.js';
import { requirePlanned, update } from '../save/update.js';
import {
  generatorOf,
  queriesOf,
  type Connection,
  type Instance,
  type ModelClass,
  type Queries,
  type QueryOptions,
} from './members.js';
import { takeOver } from './take-over.js';

const seen = new WeakSet<Sequelize>();
const taught = new WeakSet<Sequelize>();

/** Patches a connection, once. Each patch leaves a model with no roles attribute just as it was. */
export function takeOverConnection(sequelize: Sequelize): void {
  if (seen.has(sequelize)) return;
  const dialect = dialectOf(sequelize);
  seen.add(sequelize);
  sequelize.afterDefine((model) => takeOver(model as ModelClass));
  sequelize.afterUpdate((instance, options) =>
    requirePlanned(instance as unknown as Instance, options as unknown as QueryOptions),
  );
  patchWrites(queriesOf(sequelize));

  // `afterQuery` has neither the result nor the error, and `afterCommit` also comes for a failed COMMIT.
  wrap(
    sequelize as unknown as Connection,
    'query',
    (original) => (sql, options) =>
      followQuery(sequelize, sql, options, () => original.call(sequelize, sql, options)),
  );

  teachFilters(sequelize);
  if (dialect !== 'mysql') return;
  const generator = generatorOf(sequelize);
  // Sequelize drops the default of a column whose type is spelt `TEXT`; MySQL takes one as an expression.
  wrap(generator, 'attributeToSQL', (original) => (attribute, options) => {
    if (!isRespoType(attribute.type)) return original.call(generator, attribute, options);
    const defaultValue = literal(`(${textLiteral('mysql', attribute.defaultValue as string)})`);
    return original.call(generator, { ...attribute, type: 'text', defaultValue }, options);
  });
}

/** Lets a connection render our filters, once. Sequelize has no way to add an operator. */
export function teachFilters(sequelize: Sequelize): void {
  if (taught.has(sequelize)) return;
  taught.add(sequelize);
  const [generator, dialect] = [generatorOf(sequelize), dialectOf(sequelize)];
  wrap(generator, 'whereItemQuery', (original) => renderingFilters(generator, dialect, original));
}

/** The five statements that write a model's values, which are final only here. */
function patchWrites(queries: Queries): void {
  wrap(queries, 'insert', (original) => (instance, table, values, options) => {
    const send = (sent = values, final = options): Promise<unknown> =>
      original.call(queries, instance, table, sent, final);
    return instance && hasRoles({ model: instance.constructor })
      ? insert(instance, values, options, send)
      : send();
  });
  wrap(
    queries,
    'update',
    (original) => (instance, table, values, where, options) =>
      update({ instance, table, values, where, options }, (sent, condition) =>
        original.call(queries, instance, table, sent, condition, options),
      ),
  );
  wrap(queries, 'bulkInsert', (original) => (table, rows, options, attributes) => {
    const send = (sent = rows, final = options): Promise<unknown> =>
      original.call(queries, table, sent, final, attributes);
    if (!hasRoles(options)) return send();
    const overwrites = options.updateOnDuplicate as string[] | undefined;
    return overwrite({ model: options.model, rows, options, overwrites }, send);
  });
  wrap(queries, 'bulkUpdate', (original) => (table, values, where, options, attributes) => {
    const send = (rows = [values], final = options): Promise<unknown> =>
      original.call(queries, table, rows[0]!, where, final, attributes);
    if (!hasRoles(options)) return send();
    return overwrite({ model: options.model, rows: [values], options, where: where ?? {} }, send);
  });
  wrap(queries, 'upsert', (original) => (table, inserted, updated, where, options) => {
    const send = (rows = [inserted], final = options): Promise<unknown> =>
      original.call(queries, table, rows[0]!, updated, where, final);
    if (!hasRoles(options)) return send();
    const overwrites = Object.keys(updated);
    return overwrite({ model: options.model, rows: [inserted], options, overwrites }, send);
  });
}

function hasRoles(
  options: QueryOptions | undefined,
): options is QueryOptions & { model: ModelClass } {
  return options?.model !== undefined && roleFieldsOf(options.model).size > 0;
}
