import { install } from './install.js';

install();

export type { ColumnOption, RepairOptions, RoleAudit } from '@respo/core/adapter';
export { auditRoles, grantRole, repairRoles, revokeRole } from './bulk.js';
export { RespoColumn, respoColumnOptions, type RespoColumnOptions } from './column-options.js';
export { createRespoIndex } from './create-index.js';
export { HasPermission, HasRole } from './filters.js';
export { RespoSubscriber } from './subscriber.js';
export { respoTransformer } from './transformer.js';
