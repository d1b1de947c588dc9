export { Access } from './access.js';
export { RespoClient } from './client.js';
export type { CustomRoleRow } from './custom/rows.js';
export { RespoError, type Diagnostic, type RespoErrorCode } from './errors.js';
export { RespoModel } from './model.js';
