import { install } from './internals/install.js';

declare module 'sequelize/types/data-types' {
  /** A roles column. The attribute is a `RespoClient`. */
  export const RESPO: AbstractDataTypeConstructor & (() => AbstractDataType);
}

install();

export type { ColumnOption, RepairOptions, RoleAudit } from '@respo/core/adapter';
export { auditRoles, grantRole, repairRoles, revokeRole } from './query/role-commands.js';
export { createRespoIndex } from './query/create-index.js';
export { RESPO } from './column/data-type.js';
export { hasPermission, hasRole } from './query/filters.js';
