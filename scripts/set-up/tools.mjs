// Node looks for a package in the `node_modules` of each folder above the file that asks. A link to the
// tools in each of these folders gives the whole repository one copy of each ORM, driver and framework.
// npm changes nothing behind the links, so an install in one project leaves the other as it is.
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../workspaces.mjs';

const LINKS = ['docs', 'packages', 'scripts'].map((folder) => join(root, folder, 'node_modules'));

export function showTools() {
  for (const link of LINKS.filter((path) => !existsSync(path))) {
    rmSync(link, { force: true });
    symlinkSync('../test/node_modules', link, 'junction');
  }
}

/** For tools that are only partly installed, and would hide the root's packages. */
export function hideTools() {
  for (const link of LINKS) rmSync(link, { force: true });
}
