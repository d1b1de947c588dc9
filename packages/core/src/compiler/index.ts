export { compilePolicy, type CompileOptions } from './compile-policy.js';
export { definePolicy, type Policy } from './define-policy.js';
export { diff, type RoleChange } from './review/diff.js';
export { explain, type Explanation } from './review/explain.js';
