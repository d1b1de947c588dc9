import { RespoError, type RespoClient } from '@respo/core';
import { writeCell } from '@respo/core/adapter';
import { Column, type ColumnOptions, type EntitySchemaColumnOptions } from 'typeorm';
import { respoTransformer } from './transformer.js';

/** The options of a roles column. */
export interface RespoColumnOptions extends Pick<
  ColumnOptions,
  'name' | 'nullable' | 'select' | 'comment' | 'charset' | 'collation'
> {
  /** The roles of a new row. None, unless given. */
  default?: RespoClient | string | readonly string[];
}

/** The options of a roles column in an `EntitySchema`: `TEXT NOT NULL`, with a default. */
export function respoColumnOptions(options: RespoColumnOptions = {}): EntitySchemaColumnOptions {
  const fixed = ['type', 'transformer', 'array', 'primary'].find((key) => key in options);
  if (fixed) {
    throw new RespoError('ERR_RESPO_USAGE', `A roles column does not take the option "${fixed}".`);
  }
  const cell = options.default === undefined ? '' : writeCell(options.default);
  return {
    nullable: false,
    ...options,
    type: 'text',
    default: cell,
    transformer: respoTransformer,
  };
}

/** Declares a roles column: `@RespoColumn({ default: ['member'] }) roles!: RespoClient`. */
export function RespoColumn(options?: RespoColumnOptions): PropertyDecorator {
  return Column(respoColumnOptions(options) as ColumnOptions);
}
