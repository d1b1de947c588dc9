import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { printable } from '@respo/core/internal';
import { EXIT, onFile, usageError } from '../failure.js';
import { DEFAULT_POLICY } from '../policy-file.js';
import { installedAt, libraryFor } from '../project.js';
import type { Terminal } from '../terminal.js';

const STARTER = `
# What can be done, as collection.action.
permissions:
  - user.read_basic
  - user.read_all
  - name: user.update
    description: Change any profile

# Whoever has the permission under "when" has those under "then" too.
principles:
  - when: user.read_all
    then: [user.read_basic]

# A user holds any number of roles, and has all that they grant.
roles:
  - name: default
    permissions: [user.read_basic]
  - name: auditor
    permissions: [user.read_all]
  - name: admin
    description: Runs the site
    include: [default]
    permissions: [user.*] # the whole collection

# Nobody may hold two roles of one group.
constraints:
  - exclusive: [admin, auditor]

# A test that fails stops "respo create".
tests:
  - roles: [auditor]
    can: [user.read_basic]
    cannot: [user.update]
`;

/** `respo init`: writes a first policy, and never overwrites one. */
export function init(file: string, terminal: Terminal): number {
  const folder = dirname(file);
  const library = libraryFor(folder);
  const installed = installedAt(folder, library) ?? join('node_modules', library);
  const schema = relative(folder, join(installed, 'schema/respo.schema.json')).replaceAll(sep, '/');
  if (onFile('write', file, () => lstatSync(file, { throwIfNoEntry: false }))) {
    throw usageError(`${file} already exists, and was left as it is.`);
  }
  onFile('write', file, () => {
    mkdirSync(folder, { recursive: true });
    const pointer = `# yaml-language-server: $schema=${printable(schema.replace(/^(?!\.)/, './'))}\n`;
    writeFileSync(file, pointer + STARTER, { flag: 'wx' });
  });
  const argument = file === DEFAULT_POLICY ? '' : ` ${file}`;
  terminal.out.print(printable(`Wrote ${file}. Edit it, then run "respo create${argument}".`));
  return EXIT.ok;
}
