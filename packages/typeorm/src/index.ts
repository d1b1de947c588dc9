import { install } from './internals/install.js';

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
export { RespoColumn, respoColumnOptions, type RespoColumnOptions } from './column/options.js';
export { createRespoIndex } from './query/create-index.js';
export { HasPermission, HasRole } from './query/filters.js';
export { respoTable, type RespoTable } from './query/table.js';
export { RespoSubscriber } from './save/subscriber.js';
export { respoTransformer } from './column/transformer.js';
