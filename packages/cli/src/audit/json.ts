import { jsonText, printableJson } from '../terminal.js';
import type { Report } from './report.js';

const NAMES_PER_PART = 500;
const MOST_SORTED = 10_000;

/** The report as JSON, some lines at a time, since each row of a table can have an unknown name of its own. */
export function* auditJson({
  result,
  column,
  shape,
  conversion,
  unkept,
}: Report): Generator<string> {
  const { statements = [], obstacles = [] } = (shape !== 'cell' && conversion) || {};
  const whole = jsonText({
    ...result,
    unknown: {},
    type: column.type,
    ...(statements.length > 0 && { convert: statements }),
    ...(unkept.rows > 0 && {
      unconvertible: { rows: unkept.rows, values: Object.fromEntries(unkept.values) },
    }),
    ...(obstacles.length > 0 && { obstacles }),
  });
  const { unknown } = result;
  if (unknown.size === 0) {
    yield whole;
    return;
  }

  const [head, tail] = whole.split('\n  "unknown": {},\n');
  yield `${head}\n  "unknown": {`;
  let lines: string[] = [];
  const entries =
    unknown.size > MOST_SORTED ? unknown : [...unknown].sort(([a], [b]) => (a < b ? -1 : 1));
  for (const [name, rows] of entries) {
    if (lines.length === NAMES_PER_PART) {
      yield `${printableJson(lines.join(',\n'))},`;
      lines = [];
    }
    lines.push(`    ${JSON.stringify(name)}: ${rows}`);
  }
  yield `${printableJson(lines.join(',\n'))}\n  },\n${tail}`;
}
