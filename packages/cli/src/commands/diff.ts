import { diff as diffModels } from '@respo/core/compiler';
import { STDIN } from '../default-policy.js';
import { EXIT, usageError } from '../failure.js';
import { compileFile } from '../policy-file.js';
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
    for (const change of changes) {
      const { role, status, from, gainedConflicts = [], lostConflicts = [] } = change;
      const signed = (label: string, gained: string[], lost: string[]): string[] => [
        ...gained.map((name) => out.style('green', `  + ${label}${name}`)),
        ...lost.map((name) => out.style('red', `  - ${label}${name}`)),
      ];
      const lines = [
        `${out.style('bold', role)}: ${status}${from ? ` from ${from}` : ''}`,
        ...signed('role ', change.gainedRoles, change.lostRoles),
        ...signed('assigns ', change.gainedAssigns ?? [], change.lostAssigns ?? []),
        ...signed('never held with ', gainedConflicts, lostConflicts),
        ...signed('', change.gained, change.lost),
      ];
      out.print(lines.join('\n'));
    }
  }
  return changes.length === 0 ? EXIT.ok : EXIT.no;
}
