import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compilePolicy } from '../compiler/compile-policy.js';
import { LIMITS } from '../compiler/limits.js';
import { quote } from '../compiler/printable.js';
import { RespoError, show } from '../errors.js';
import { RespoModel } from '../model.js';
import { cacheFolder, MODEL_FILE } from './cache-folder.js';
import { readBytes } from './read-bytes.js';

/**
 * Loads the model that `respo create` compiled, from `.respo_cache` or the folder that
 * `RESPO_AUTO_FOLDER_NAME` names. `path` may name another folder, a compiled model, or a policy file.
 */
export function loadRespoModel<Role extends string = string, Permission extends string = string>(
  path?: string | URL,
): RespoModel<Role, Permission> {
  let file = pathOf(path);
  let bytes: Buffer;
  try {
    if (statSync(file).isDirectory()) file = join(file, MODEL_FILE);
    bytes = readBytes(file, file.endsWith('.json') ? 2 * LIMITS.model : LIMITS.bytes);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'there is no such file' : code;
    const advice = file.endsWith(MODEL_FILE)
      ? ` Run "respo create" first${cacheAdvice(file)}.`
      : '';
    const message = `Cannot read ${JSON.stringify(resolve(file))}: ${reason}.${advice}`;
    throw new RespoError('ERR_RESPO_MODEL_NOT_FOUND', message, { cause });
  }
  if (!isCompiled(file, bytes)) {
    return compilePolicy(bytes, { fileName: file }) as RespoModel<Role, Permission>;
  }
  try {
    return RespoModel.fromJSON(JSON.parse(bytes.toString().trimStart()));
  } catch (cause) {
    const reason =
      cause instanceof RespoError
        ? cause.message
        : 'The compiled model is damaged: it is not JSON. Run "respo create" again.';
    throw new RespoError('ERR_RESPO_MODEL_FORMAT', `${quote(file)}: ${reason}`, { cause });
  }
}

function pathOf(path: unknown): string {
  if (path === undefined) return join(cacheFolder(), MODEL_FILE);
  if (typeof path === 'string' && path !== '') return path;
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  throw new RespoError('ERR_RESPO_USAGE', `Expected a path or a file URL; found ${show(path)}.`);
}

/** A plain `respo create` writes to one folder only. */
function cacheAdvice(file: string): string {
  const folder = resolve(dirname(file));
  return folder === resolve(cacheFolder()) ? '' : `, with --cache-dir ${JSON.stringify(folder)}`;
}

/** A policy may be JSON too, but it has no key `format`, with which a compiled model starts. */
function isCompiled(file: string, bytes: Buffer): boolean {
  if (file.endsWith(MODEL_FILE)) return true;
  return /^\s*\{\s*"(format|checksum)"\s*:/.test(bytes.toString('utf8', 0, 100));
}
