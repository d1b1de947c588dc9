import { diff as diffModels } from '@respo/core/compiler';
import { EXIT, usageError } from '../failure.js';
import { compileFile, STDIN } from '../policy-file.js';
import type { Terminal } from '../terminal.js';

/** `respo diff`: who gains and loses what between two policies. */
export function diff(
  before: string,
  after: string,
  options: { readonly json?: boolean },
  terminal: Terminal,
): number {
  if (before === STDIN && after === STDIN)
    throw usageError('Only one of the two can be standard input.');
  const [old, now] = [compileFile(before, terminal), compileFile(after, terminal)];
  terminal.progress('comparing');
  const changes = diffModels(old.model, now.model);
  const { out } = terminal;

  if (options.json) out.json(changes);
  else if (changes.length === 0) out.print('No role gains or loses anything.');
  else {
    for (const { role, status, from, gained, lost, gainedRoles, lostRoles } of changes) {
      const lines = [
        `${out.style('bold', role)}: ${status}${from ? ` from ${from}` : ''}`,
        ...gainedRoles.map((name) => out.style('green', `  + role ${name}`)),
        ...lostRoles.map((name) => out.style('red', `  - role ${name}`)),
        ...gained.map((name) => out.style('green', `  + ${name}`)),
        ...lost.map((name) => out.style('red', `  - ${name}`)),
      ];
      out.print(lines.join('\n'));
    }
  }
  return changes.length === 0 ? EXIT.ok : EXIT.no;
}
