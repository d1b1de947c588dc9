export type { RespoHost, RespoUser } from './host.js';
export type { RespoServiceOptions } from './options.js';
export { respoService } from './plugin.js';
