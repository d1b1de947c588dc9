export { Access } from './access.js';
export { RespoClient } from './client.js';
export { RespoError, type Diagnostic, type RespoErrorCode } from './errors.js';
export { RespoModel } from './model.js';
