import { auditTally } from '@respo/core/adapter';
import { auditJson } from '../audit/json.js';
import { auditText } from '../audit/text.js';
import { EXIT } from '../failure.js';
import { compileFile } from '../policy-file.js';
import { planConversion } from '../table/plan.js';
import { DEFAULT_COLUMN, survey, type TableOptions } from '../table/survey.js';
import type { Terminal } from '../terminal.js';

/** `respo audit`: what a table's roles column holds, and the SQL that makes it ours. */
export async function audit(
  options: TableOptions & { readonly policy: string; readonly json?: boolean },
  terminal: Terminal,
): Promise<number> {
  const { model } = compileFile(options.policy, terminal);
  const report = await survey(
    options,
    terminal,
    () => auditTally(model),
    async (found) => {
      const isDone =
        found.shape === 'cell' &&
        (found.column.type.toLowerCase() === 'text' || found.column.table.isView);
      return { ...found, conversion: isDone ? undefined : await planConversion(found) };
    },
  );
  const { out } = terminal;
  if (options.json) await out.printEach(auditJson(report));
  else
    out.print(
      auditText(report, `${options.table}.${options.column ?? DEFAULT_COLUMN}`, model, out),
    );
  const { unknown, conflicts } = report.result;
  return unknown.size > 0 || conflicts > 0 || report.shape !== 'cell' ? EXIT.no : EXIT.ok;
}
