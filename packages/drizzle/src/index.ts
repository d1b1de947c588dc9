export type { ChangedRoles, RoleAudit, RolesChange } from '@respo/core/adapter';
export type { Database } from './query/database.js';
export {
  addRole,
  hasPermission,
  hasRole,
  removeRole,
  respoIndex,
  type RolesColumn,
} from './query/expressions.js';
export {
  auditRoles,
  changeRoles,
  grantRole,
  repairRoles,
  revokeRole,
  type ChangeOptions,
  type RepairOptions,
} from './query/role-commands.js';
export { respoTable, type RespoTable } from './query/table.js';
