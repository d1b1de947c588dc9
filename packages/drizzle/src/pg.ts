import type { RespoClient } from '@respo/core';
import { customType, index } from 'drizzle-orm/pg-core';
import { declareColumn, type RespoColumnOptions } from './column/column-type.js';
import type { Flavour } from './column/declaration.js';

export type { RespoColumnOptions };

/**
 * Named by way of `customType`, since the builder's own type differs between versions of Drizzle. The argument
 * has no name, so that a schema's declaration file can spell it out.
 */
type Builder<Nullable extends boolean> = ReturnType<
  ReturnType<
    typeof customType<{
      data: RespoClient;
      driverData: string;
      notNull: [Nullable] extends [false] ? true : false;
      default: true;
    }>
  >
>;

const flavour: Flavour = {
  dialect: 'postgres',
  ginIndex: (name, expression) => index(name).using('gin', expression),
};

/** Declares a roles column, as in `roles: respoColumn('roles', { model })`. */
export function respoColumn<Role extends string = string, Nullable extends boolean = false>(
  name?: string,
  options?: RespoColumnOptions<Role, Nullable>,
): Builder<NoInfer<Nullable>>;
/** The same, for a column that is named after its property. */
export function respoColumn<Role extends string = string, Nullable extends boolean = false>(
  options: RespoColumnOptions<Role, Nullable>,
): Builder<NoInfer<Nullable>>;
export function respoColumn(
  name?: string | RespoColumnOptions,
  options?: RespoColumnOptions,
): unknown {
  return declareColumn(flavour, customType, name, options);
}
