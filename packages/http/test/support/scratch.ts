import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../../../..');

/** Returns what gives the path of a new folder in `parent`, which is removed after the suite. */
export function scratchFolder(parent) {
  let folder;
  before(() => {
    mkdirSync(parent, { recursive: true });
    folder = mkdtempSync(join(parent, 'respo-http-'));
  });
  after(() => rmSync(folder, { recursive: true }));
  return (...names) => join(folder, ...names);
}
