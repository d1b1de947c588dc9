import { withCapacity, type approveOverwrites, type CellCheck } from '@respo/core/adapter';
import { declaredCheckOf } from '../column/data-type.js';
import {
  generatorOf,
  type ModelClass,
  type QueryOptions,
  type Values,
} from '../internals/members.js';
import { driverOf, selectBeside } from '../query/driver.js';

/** The rules of a roles attribute: those of its model, and what its column in the database can hold. */
export function checkOf(model: ModelClass, key: string, options: QueryOptions): Promise<CellCheck> {
  return withCapacity(
    declaredCheckOf(model.getAttributes()[key]!.type)!,
    driverOf(model, key, options),
  );
}

/** An attribute as the kit sees it in a statement: among the stored rows that its `where` selects. */
export async function writtenColumn(
  model: ModelClass,
  key: string,
  { where, options }: { where?: unknown; options: QueryOptions },
): Promise<Parameters<typeof approveOverwrites<Values>>[0]> {
  const sqlOf = (each: unknown): string =>
    `(${generatorOf(model.sequelize).getWhereConditions(each ?? {}, undefined, model, {}) || '1=1'})`;
  const { replacements } = options;
  return {
    check: await checkOf(model, key, options),
    // The `where` of an UPDATE knows the table by its name.
    driver: {
      ...driverOf(model, key, options),
      alias: undefined,
      query: (statement) =>
        selectBeside(model, (statement as string[]).join(''), options, { replacements }),
    },
    select: (wheres) => ({
      condition: `${sqlOf(where)} AND (${wheres.map(sqlOf).join(' OR ')})`,
      isJoined: false,
    }),
  };
}
