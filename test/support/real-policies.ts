import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { skip } from './skip';

const folder = process.env.RESPO_POLICIES_DIR;

export const REAL_POLICIES = [
  'wordpress',
  'ghost',
  'kubernetes',
  'gcp',
  'gcp_nested',
  'hp_americas_small',
  'langfuse',
  'umami',
];

/** The text of a file in the folder of real policies, gzipped there or not. */
export function readRealFile(name) {
  const path = join(folder, name);
  return (
    existsSync(path) ? readFileSync(path) : gunzipSync(readFileSync(`${path}.gz`))
  ).toString();
}

/** `describe`, for tests on the role tables of real systems, which are not ours to commit. */
export function describeWithRealPolicies(title, body) {
  if (folder) describe(title, body);
  else describe(title, () => skip('all', 'RESPO_POLICIES_DIR names no folder of real policies'));
}
