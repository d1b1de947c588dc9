import { RespoClient } from '@respo/core';
import { explain as explainGrant } from '@respo/core/compiler';
import { ANY_CUSTOM, CUSTOM_NAME, outlined, verbBetween } from '@respo/core/internal';
import { EXIT, usageError } from '../failure.js';
import { compileFile } from '../policy-file.js';
import { counted, type Terminal } from '../terminal.js';

const LISTED_ROLES = 50;

/** `respo explain`: the chain by which roles grant a permission, or the roles that would. */
export function explain(
  roles: string,
  permission: string,
  options: { readonly policy: string; readonly json?: boolean },
  terminal: Terminal,
): number {
  const { model } = outlined(compileFile(options.policy, terminal).model);
  const client = new RespoClient(roles);
  const custom = client.roles.find((name) => CUSTOM_NAME.test(name));
  if (custom && model.isRole(ANY_CUSTOM)) {
    throw usageError(
      `What "${custom}" grants is in your database. Ask about "${ANY_CUSTOM}" for the most that it may have.`,
    );
  }
  // This throws, with the nearest name: a typo must not pass for a denial.
  for (const name of client.unknownRoles(model)) model.permissionsOf(name);
  const { granted, path } = explainGrant(model, client, permission);
  const { out } = terminal;

  if (granted) {
    const steps = path.slice(1).map((name, index) => {
      const from = path[index]!;
      return `  ${from} ${out.style('dim', verbBetween(model, from, name))} ${name}`;
    });
    if (options.json) out.json({ granted, path });
    else out.print([`${out.style('green', 'Granted:')} ${path.join(' -> ')}`, ...steps].join('\n'));
    return EXIT.ok;
  }

  const rolesWith = model.rolesWith(permission);
  if (options.json) out.json({ granted, path, rolesWith });
  else {
    const more = rolesWith.length - LISTED_ROLES;
    out.print(
      [
        `${out.style('red', 'Denied:')} nothing in [${client.roles.join(', ')}] grants ${permission}.`,
        rolesWith.length > 0 ? `${counted(rolesWith.length, 'role')} would:` : 'No role would.',
        ...rolesWith.slice(0, LISTED_ROLES).map((role) => `  ${role}`),
        ...(more > 0 ? [`  and ${counted(more, 'other')}, which --json lists`] : []),
      ].join('\n'),
    );
  }
  return EXIT.no;
}
