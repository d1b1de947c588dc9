import type { RespoClient } from '@respo/core';
import type { ModelAttributeColumnOptions } from 'sequelize';
import { Column } from 'sequelize-typescript';
import './index.js';
import { RESPO, type RespoTypeOptions } from './column/data-type.js';

/** The options of a roles column. */
export interface RespoColumnOptions
  extends RespoTypeOptions, Pick<ModelAttributeColumnOptions, 'field' | 'allowNull' | 'comment'> {
  /** The roles of a new row. None, unless given. */
  defaultValue?: RespoClient | string | readonly string[];
}

/** Declares a roles column for sequelize-typescript: `@RespoColumn({ model }) declare roles: RespoClient`. */
export function RespoColumn(options: RespoColumnOptions = {}): PropertyDecorator {
  const { model, ...rest } = options;
  return Column({ ...rest, type: RESPO('model' in options ? { model } : {}) }) as PropertyDecorator;
}
