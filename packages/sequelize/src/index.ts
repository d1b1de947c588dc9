import type { RespoTypeOptions } from './column/data-type.js';
import { install } from './internals/install.js';

declare module 'sequelize/types/data-types' {
  /** A roles column. The attribute is a `RespoClient`. */
  export const RESPO: AbstractDataTypeConstructor &
    ((options?: RespoTypeOptions) => AbstractDataType);
}

install();

export type {
  ChangedRoles,
  ChangeOptions,
  ColumnOption,
  RepairOptions,
  RoleAudit,
  RolesChange,
} from '@respo/core/adapter';
export {
  auditRoles,
  changeRoles,
  grantRole,
  repairRoles,
  revokeRole,
} from './query/role-commands.js';
export { createRespoIndex } from './query/create-index.js';
export { RESPO, type RespoTypeOptions } from './column/data-type.js';
export { hasPermission, hasRole } from './query/filters.js';
export { respoTable, type RespoTable } from './respo-table.js';
