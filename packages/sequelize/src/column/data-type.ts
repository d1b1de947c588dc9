import { writeCell } from '@respo/core/adapter';
import {
  DataTypes,
  Utils,
  type AbstractDataType,
  type AbstractDataTypeConstructor,
} from 'sequelize';

// `DataTypes.ABSTRACT` is a proxy, whose subclasses would come out as plain ABSTRACT.
const Abstract = (DataTypes.ABSTRACT as unknown as { prototype: object }).prototype
  .constructor as new () => object;

class RespoType extends Abstract {
  static readonly key = 'RESPO';
  readonly key = 'RESPO';

  toSql(): string {
    return 'TEXT';
  }

  /** A string may be a LIKE pattern, which tidying would change. */
  _stringify(value: unknown): string {
    return typeof value === 'string' ? value : writeCell(value);
  }
}

/** The type of a roles column, also at `DataTypes.RESPO`: `sequelize.define('User', { roles: RESPO })`. */
export const RESPO = Utils.classToInvokable(RespoType) as unknown as AbstractDataTypeConstructor &
  (() => AbstractDataType);

/** @internal */
export function isRespoType(type: unknown): boolean {
  return type instanceof RespoType;
}
