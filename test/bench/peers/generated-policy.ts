import { seededRandom } from './random';

const ACTIONS = 'read list create update delete publish archive export approve share'.split(' ');
const TITLES = ['viewer', 'member', 'editor', 'manager', 'owner'];

/**
 * The text of a policy with ten permissions for each role. Roles come in teams of five, each of
 * which includes the one before and adds twenty permissions from four collections.
 */
export function generatedPolicy(roles) {
  const random = seededRandom(roles);
  const collections = Array.from({ length: roles }, (_, index) => `resource_${index}`);
  const lines = ['permissions:'];
  for (const name of collections) lines.push(...ACTIONS.map((action) => `  - ${name}.${action}`));
  lines.push('principles:');
  for (const name of collections)
    lines.push(`  - when: ${name}.update`, `    then: [${name}.read]`);
  lines.push('roles:');
  for (let index = 0; index < roles; index++) {
    const team = `team_${Math.floor(index / TITLES.length)}`;
    const rank = index % TITLES.length;
    lines.push(`  - name: ${team}_${TITLES[rank]}`);
    if (rank > 0) lines.push(`    include: [${team}_${TITLES[rank - 1]}]`);
    lines.push('    permissions:');
    const own = new Set();
    while (own.size < 4) own.add(collections[random(roles)]);
    for (const name of own) {
      lines.push(...ACTIONS.slice(rank, rank + 5).map((action) => `      - ${name}.${action}`));
    }
  }
  return `${lines.join('\n')}\n`;
}
