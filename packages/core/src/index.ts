// Much of what these import is written for its size, as with arrow functions: a test bounds the bundle.
export { RespoClient } from './client.js';
export { RespoError, type Diagnostic, type RespoErrorCode } from './errors.js';
export { RespoModel } from './model.js';
