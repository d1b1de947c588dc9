import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { compilePolicy } from '@respo/core/compiler';

/** An admin reaches the projects. An owner also reaches `invoice.read`, by assigning `billing`. */
export const CUSTOM = readFileSync(
  resolve(__dirname, '../../../../test/fixtures/format-3/respo.yml'),
  'utf8',
);

export const model = compilePolicy(CUSTOM);

export const ROWS = [
  { id: 1, permissions: ['project.delete'], description: 'Cleans up' },
  { id: 'b-2', permissions: 'invoice.read, project.read', label: 'admin' },
];

export const orgModel = model.withCustomRoles(ROWS);
