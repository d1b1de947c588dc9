export { compilePolicy, type CompileOptions } from './compile-policy.js';
export { definePolicy, type Policy } from './define-policy.js';
export { diff, type RoleChange } from './diff.js';
export { explain, type Explanation } from './explain.js';
