export { loadRespoModel } from './load-model.js';
