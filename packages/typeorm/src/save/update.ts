import { isOneOf, readCell, saveRow, Tracker, writeCell, type Change } from '@respo/core/adapter';
import { UpdateResult, type ObjectLiteral, type QueryRunner } from 'typeorm';
import { handOver, watchReturned, watchValue } from '../column/bind.js';
import type { UpdateBuilder } from '../internals/members.js';
import { lockRows } from '../query/lock.js';
import { roleColumnsOf, Saving, type RoleColumn } from '../column/role-column.js';
import { journalOf } from './subscriber.js';

/** Marks a roles column in the UPDATE of a save. */
export class Updating extends Saving {
  constructor(
    entity: ObjectLiteral,
    readonly plan: {
      /** The row as `save` read it, for its key. */
      readonly row: ObjectLiteral;
      /** The cell as it was last seen. */
      readonly seen: string;
      /** Whether to merge, or to write the roles just as the entity shows them. */
      readonly safe: boolean;
      readonly queryRunner: QueryRunner;
    },
  ) {
    super(entity);
  }
}

type Send = (builder: UpdateBuilder) => Promise<UpdateResult>;

/** Sends an UPDATE. If it is a save's, and changes roles, it does so by compare-and-set. */
export async function update(builder: UpdateBuilder, send: Send): Promise<UpdateResult> {
  const { mainAlias, valuesSet, returning, whereEntities } = builder.expressionMap;
  const columns = roleColumnsOf(mainAlias?.hasMetadata ? mainAlias.metadata : undefined);
  const marked: Marked[] = [];
  for (const column of columns) {
    const mark = valuesSet && column.get(valuesSet);
    if (mark instanceof Updating) marked.push({ column, mark });
    // TypeORM 1 keeps operators from the transformer, and would store one as JSON.
    else if (mark !== undefined && typeof mark !== 'function') writeCell(mark);
  }
  if (marked.length > 0) return updateMarked(builder, marked, send);
  const bindReturned = watchReturned(columns, returning ? whereEntities : []);
  const result = await send(builder);
  bindReturned();
  return result;
}

interface Marked {
  column: RoleColumn;
  mark: Updating;
}

async function updateMarked(
  builder: UpdateBuilder,
  marked: readonly Marked[],
  send: Send,
): Promise<UpdateResult> {
  const { queryRunner } = marked[0]!.mark.plan;
  let result = new UpdateResult();
  await saveRow({
    changes: marked.map(changeOf),
    cells: marked.map(({ mark }) => mark.plan.seen),
    journal: () => journalOf(queryRunner),
    read: () => readCells(builder, marked, queryRunner),
    async update(writes) {
      const attempt = builder.clone();
      for (const [index, { column }] of marked.entries()) {
        const { from, to } = writes[index]!;
        const path = column.column.propertyPath;
        column.set(attempt.expressionMap.valuesSet!, to ?? (() => `(${path})`));
        if (from !== undefined) attempt.andWhere(isOneOf([from])(column.dialect, path));
      }
      result = await send(attempt);
      return result.affected ?? 0;
    },
  });
  return result;
}

function changeOf({ column, mark: { entity, plan } }: Marked): Change {
  const value = column.get(entity);
  const own = column.ownTracker(value, entity, plan.row);
  if (own) return own.plan(!plan.safe);

  const copy = new Tracker(plan.seen).assign(writeCell(value));
  const change = copy.plan();
  const isUnchanged = watchValue(column, entity);
  return {
    ...change,
    wrote(cell) {
      if (isUnchanged()) handOver(column, copy, entity, plan.row);
      return change.wrote(cell);
    },
  };
}

async function readCells(
  builder: UpdateBuilder,
  marked: readonly Marked[],
  queryRunner: QueryRunner,
): Promise<string[] | undefined> {
  const { mainAlias, whereEntities } = builder.expressionMap;
  const query = queryRunner.manager
    .createQueryBuilder(mainAlias!.metadata.target, 'respo_row')
    .select([])
    .withDeleted()
    // The key alone: after each attempt, TypeORM merges the row's version and update time into this object.
    .whereInIds(mainAlias!.metadata.getEntityIdMap(whereEntities[0]));
  for (const [index, { column }] of marked.entries()) {
    query.addSelect(`respo_row.${column.column.propertyPath}`, `cell_${index}`);
  }
  lockRows(query, queryRunner, marked[0]!.column.dialect);
  const row = await query.getRawOne<Record<string, unknown>>();
  return row && marked.map((_, index) => readCell(row[`cell_${index}`]));
}
