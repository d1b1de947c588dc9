export type { Needs } from '../gate/demand.js';
export type { Denial } from '../denial.js';
export { AccessOf } from './access-of.js';
export {
  createDecorators,
  Public,
  RequirePermission,
  RequireRole,
  RequireUser,
} from './decorators.js';
export { RespoGuard } from './guard.js';
export { RespoModule } from './module.js';
export type { DemandOptions, GuardOptions } from './options.js';
