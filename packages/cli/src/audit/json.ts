import { jsonText } from '../terminal.js';
import type { Report } from './report.js';

const NAMES_PER_PART = 2000;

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
  const names = [...result.unknown.keys()].sort();
  if (names.length === 0) return yield whole;

  const [head, tail] = whole.split('\n  "unknown": {},\n');
  yield `${head}\n  "unknown": {`;
  for (let start = 0; start < names.length; start += NAMES_PER_PART) {
    const part = names.slice(start, start + NAMES_PER_PART);
    const lines = part.map((name) => `    ${jsonText(name)}: ${result.unknown.get(name)}`);
    yield lines.join(',\n') + (start + part.length < names.length ? ',' : '');
  }
  yield `  },\n${tail}`;
}
