import { RespoError } from '@respo/core';
import { chooseColumn, type Adapter } from '@respo/core/adapter';
import type { Attributes, Model, ModelStatic } from 'sequelize';
import type { Transactionable, WhereAttributeHash, WhereOptions } from 'sequelize';
import { roleKeysOf } from '../column/attribute.js';
import { declaredCheckOf } from '../column/data-type.js';
import { dialectOf } from '../column/dialect.js';
import { RoleFilter } from '../column/role-filter.js';
import { ambientTransaction, type ModelClass } from '../internals/members.js';
import { driverOf } from './driver.js';

/** Where a call runs, in Sequelize's own terms. */
export type Placement = Transactionable & { searchPath?: string };

/** Sequelize's own types, for a model. */
export interface Types<M extends Model> {
  readonly where: WhereOptions<Attributes<M>>;
  readonly filter: WhereAttributeHash<Attributes<M>>;
  readonly context: Placement;
}

/** What we read of a data type. An array's `type` is that of its entries. */
interface DataType {
  readonly key?: string;
  readonly values?: readonly string[];
  readonly type?: DataType;
}

/** The respo column that is named, or the only one. With `isAny`, the name may be that of another attribute. */
export function adapterOf<M extends Model>(
  rows: ModelStatic<M>,
  name: string | undefined,
  isAny = false,
): Adapter<Types<M>> {
  const model = rows as ModelStatic<Model> as ModelClass;
  const { sequelize } = model;
  const names = isAny && name ? Object.keys(model.getAttributes()) : roleKeysOf(model);
  const key = chooseColumn(model.name, new Map(names.map((each) => [each, each])), name);
  const attribute = model.getAttributes()[key]!;
  const [check, dialect] = [declaredCheckOf(attribute.type), dialectOf(sequelize)];
  const whole: DataType =
    typeof attribute.type === 'string' ? { key: attribute.type } : attribute.type;
  const { key: type = '', values } = whole.type ?? whole;
  return {
    column: {
      name: `${model.name}.${key}`,
      dialect,
      declared: check,
      type: type.replace(/\[\]$/, ''),
      isArray: whole.key === 'ARRAY' || type.endsWith('[]'),
      isNullable: !check && attribute.allowNull !== false,
      values,
      // On SQLite it is plain text, with no check.
      isEnum: type === 'ENUM' && dialect !== 'sqlite',
    },
    keys: { table: ['column'], context: ['transaction', 'searchPath'] },
    filter: (sql, caller) => ({ [key]: new RoleFilter(caller, sql, true) }) as Types<M>['filter'],
    open({ transaction = ambientTransaction(sequelize), searchPath }) {
      if (!transaction || typeof transaction.commit === 'function')
        return driverOf(model, key, { transaction, searchPath });
      throw new RespoError(
        'ERR_RESPO_USAGE',
        'The transaction must be one of sequelize.transaction.',
      );
    },
  };
}
