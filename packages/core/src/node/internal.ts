// What the `respo` command needs of this package. It is no public API: any release may change it.
export { compileTree } from '../compiler/compile-tree.js';
export { decodePolicy } from '../compiler/read/decode.js';
export { formatDiagnostic, type Paint } from '../compiler/format-diagnostic.js';
export { LIMITS } from '../compiler/limits.js';
export { parseYaml } from '../compiler/read/parse-yaml.js';
export { allOf } from '../compiler/link/names/permission-table.js';
export { printable, quote } from '../compiler/printable.js';
export { Assignments } from '../compiler/review/assignments.js';
export { conflictsOf } from '../compiler/review/conflicts.js';
export { verbBetween } from '../compiler/review/explain.js';
export { isText, type Node } from '../compiler/tree.js';
export type { ModelData } from '../model-data.js';
export { constantOf, MAX_NAME_LENGTH } from '../names.js';
export { nearestName } from '../nearest-name.js';
export { unpack } from '../packed-set.js';
export { spanOf } from '../sorted-names.js';
export { cacheFolder, MODEL_FILE } from './cache-folder.js';
export { pause, readBytes } from './read-bytes.js';
