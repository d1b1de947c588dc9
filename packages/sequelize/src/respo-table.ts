import { createTable, type Table, type TableOptions } from '@respo/core/adapter';
import type { Attributes, Model, ModelStatic } from 'sequelize';
import { teachFilters } from './internals/connection.js';
import { adapterOf, type Types } from './query/adapter.js';

/** What `respoTable` returns. */
export type RespoTable<
  M extends Model,
  Role extends string = string,
  Permission extends string = string,
> = Table<Types<M>, Role, Permission>;

/**
 * The filters and the calls for a model's roles. It sends no query. `column` names the attribute, unless that
 * is the model's only respo column; any other column needs its `shape` too.
 * @example
 * await respoTable(User, { model }).grantRole({ id: userId }, 'admin');
 */
export function respoTable<M extends Model, Role extends string, Permission extends string>(
  rows: ModelStatic<M>,
  options: TableOptions<Role, Permission> & {
    readonly column?: keyof Attributes<NoInfer<M>> & string;
  },
): RespoTable<M, Role, Permission> {
  const table = createTable(adapterOf(rows, options?.column, true), options);
  teachFilters(rows.sequelize!);
  return table;
}
