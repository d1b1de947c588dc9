/** The name of the compiled model in the cache folder. */
export const MODEL_FILE = 'respo-model.json';

/** Where `respo create` writes the compiled model, unless it is told otherwise. */
export function cacheFolder(): string {
  return process.env.RESPO_AUTO_FOLDER_NAME || '.respo_cache';
}
