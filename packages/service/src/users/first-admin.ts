import { User } from '../database/entities.js';
import { adminRole } from '../policy.js';
import type { Service } from '../service.js';

/** What to tell the operator if there are no users, since nobody could log in to add one. */
export async function firstAdminHint({ database, settings }: Service): Promise<string | undefined> {
  if (await database.read((manager) => manager.exists(User))) return undefined;
  // Started through npm, the command is installed here and not on the operator's PATH.
  const command = process.env.npm_execpath ? 'npx respo-service' : 'respo-service';
  const role = adminRole(settings.model) ?? 'ROLE';
  return `There are no users yet. With the same settings, add the first admin: ${command} users add admin --roles ${role.includes(' ') ? `"${role}"` : role}`;
}
