import { install } from './install.js';

declare module 'sequelize/types/data-types' {
  /** A roles column. The attribute is a `RespoClient`. */
  export const RESPO: AbstractDataTypeConstructor & (() => AbstractDataType);
}

install();

export type { ColumnOption, RepairOptions, RoleAudit } from '@respo/core/adapter';
export { auditRoles, grantRole, repairRoles, revokeRole } from './bulk.js';
export { createRespoIndex } from './create-index.js';
export { RESPO } from './data-type.js';
export { hasPermission, hasRole } from './filters.js';
