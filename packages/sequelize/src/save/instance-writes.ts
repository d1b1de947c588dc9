import { isOneOf, readCell, saveRow, wrap } from '@respo/core/adapter';
import { literal, Op, type WhereOptions } from 'sequelize';
import { roleFieldsOf } from '../column/attribute.js';
import { dialectOf } from '../column/dialect.js';
import {
  generatorOf,
  queriesOf,
  type Instance,
  type Queries,
  type QueryOptions,
  type TableName,
  type Values,
} from '../internals/members.js';
import { lockOf } from '../query/lock.js';
import { InstanceRoles } from '../column/instance-roles.js';
import { journalOf } from './transactions.js';

/** Takes over the roles columns in the INSERT and the UPDATE that an instance's `save` sends. */
export function guardSaves(queries: Queries): void {
  wrap(queries, 'insert', (original) => (instance, table, values, options) => {
    const send = (sent: Values): Promise<unknown> =>
      original.call(queries, instance, table, sent, options);
    return instance ? insert(instance, values, send) : send(values);
  });
  wrap(queries, 'update', (original) => (instance, table, values, where, options) => {
    const send: Send = (sent, condition) =>
      original.call(queries, instance, table, sent, condition, options);
    return update({ instance, table, values, where, options }, send);
  });
}

function insert(
  instance: Instance,
  values: Values,
  send: (values: Values) => Promise<unknown>,
): Promise<unknown> {
  const attributes = instance.constructor.getAttributes();
  const sent = { ...values };
  let query = (): Promise<unknown> => send(sent);
  for (const [key, field] of roleFieldsOf(instance.constructor)) {
    const slot = InstanceRoles.of(instance, key);
    const { tracker } = slot;
    // `fields` keeps what outside input says about roles from the row, now and in later saves.
    tracker.reset(
      field in values ? tracker.client.toString() : (attributes[key]!.defaultValue as string),
    );
    sent[field] = tracker.cell;
    const inner = query;
    query = () =>
      slot.during(async () => {
        const result = await inner();
        slot.written(tracker);
        return result;
      });
  }
  return query();
}

interface Update {
  readonly instance: Instance;
  readonly table: TableName;
  readonly values: Values;
  readonly where: WhereOptions;
  readonly options: QueryOptions;
}
type Send = (values: Values, where: WhereOptions) => Promise<[Instance, number]>;

async function update(request: Update, send: Send): Promise<[Instance, number]> {
  const { instance, where, options } = request;
  const { sequelize } = instance.constructor;
  const named = [...roleFieldsOf(instance.constructor)].filter(
    ([, field]) => field in request.values,
  );
  if (named.length === 0) return send(request.values, where);

  const values = { ...request.values };
  for (const [, field] of named) delete values[field];
  const changed = named
    .map(([key, field]) => ({ field, slot: InstanceRoles.of(instance, key) }))
    .map((each) => ({ ...each, tracker: each.slot.tracker }))
    .filter(({ tracker }) => tracker.isChanged);
  if (changed.length === 0)
    return Object.keys(values).length > 0 ? send(values, where) : [instance, 0];

  let result: [Instance, number] = [instance, 0];
  const save = async (): Promise<void> => {
    const saved = await saveRow({
      changes: changed.map(({ tracker }) => tracker.plan()),
      cells: changed.map(({ tracker }) => tracker.cell),
      journal: () => (options.transaction ? journalOf(options.transaction) : undefined),
      read: () =>
        readCells(
          request,
          changed.map(({ field }) => field),
        ),
      async update(writes) {
        const conditions = [where];
        for (const [index, { field }] of changed.entries()) {
          const { from, to } = writes[index]!;
          const column = generatorOf(sequelize).quoteIdentifier(field);
          values[field] = to ?? literal(column);
          if (from !== undefined)
            conditions.push(literal(isOneOf([from])(dialectOf(sequelize), column)));
        }
        result = await send(values, { [Op.and]: conditions });
        return result[1];
      },
    });
    if (saved) for (const { slot, tracker } of changed) slot.written(tracker);
  };
  await changed.reduce(
    (query, { slot }) =>
      () =>
        slot.during(query),
    save,
  )();
  return result;
}

async function readCells(
  { instance, table, where, options }: Update,
  fields: readonly string[],
): Promise<string[] | undefined> {
  const { transaction, logging, searchPath } = options;
  const row = await queriesOf(instance.constructor.sequelize).select(instance.constructor, table, {
    attributes: fields.map((field, index) => [field, `cell_${index}`]),
    // With the version, if the model has one: a row that has moved on is then as good as gone.
    where,
    ...{ raw: true, plain: true, useMaster: true, lock: lockOf(transaction) },
    ...{ transaction: transaction ?? null, searchPath },
    ...(logging !== undefined && { logging }),
  });
  return row ? fields.map((_, index) => readCell(row[`cell_${index}`])) : undefined;
}
