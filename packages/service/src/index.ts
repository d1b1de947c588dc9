export type { RespoServiceOptions } from './options.js';
export { respoService } from './plugin.js';
