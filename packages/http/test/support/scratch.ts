import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { folderInCheckout } from '../../../../test/support/checkout';

/** Returns what gives a path in a new folder, which is removed after the suite. */
export function scratchFolder(makeFolder = folderInCheckout) {
  let folder;
  before(() => (folder = makeFolder()));
  after(() => rmSync(folder, { recursive: true }));
  return (...names) => join(folder, ...names);
}
