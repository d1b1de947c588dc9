import type { RespoModel } from '@respo/core';
import { nearestName, printable, quote } from '@respo/core/internal';
import type { ColumnShape } from '../table/shape.js';
import { counted, type Channel } from '../terminal.js';
import type { Report } from './report.js';

const MOST_LISTED = 50;

const HOLDS: Record<Exclude<ColumnShape, 'cell'>, string> = {
  enum: 'is an enum',
  set: 'is a set',
  array: 'is an array',
  json: 'holds JSON',
};

/** The report for people. `name` is the column, as the user gave it. */
export function auditText(report: Report, name: string, model: RespoModel, out: Channel): string {
  const { rows, roles, renamed, unknown, untidy, conflicts, custom } = report.result;
  const nearest = (stored: string): string => {
    const role = nearestName(stored.slice(0, 200), model.roles);
    return role === undefined ? '' : `did you mean ${role}?`;
  };
  const paragraphs = [
    [
      `${out.style('bold', printable(name))}: ${counted(rows, 'row')}, of type ${printable(report.column.type || 'any')}`,
    ],
    listing('Roles:', Object.entries(roles), (role) => [role]),
    listing('Former names, which count as their roles:', Object.entries(renamed), (former) => [
      former,
    ]),
    listing(out.style('red', 'Unknown names, which grant nothing:'), [...unknown], (stored) => [
      quote(stored),
      nearest(stored),
    ]),
    [
      ...(custom ? [`With a custom role: ${counted(custom, 'row')}`] : []),
      ...(conflicts > 0
        ? [out.style('red', `Roles that a constraint keeps apart: ${counted(conflicts, 'row')}`)]
        : []),
      ...(untidy > 0
        ? [`Stray spaces, empty entries or repeats, which do no harm: ${counted(untidy, 'row')}`]
        : []),
    ],
    ...conversionText(report, out),
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

function conversionText({ shape, conversion, unkept }: Report, out: Channel): string[][] {
  if (!conversion) return [];
  const { statements, obstacles } = conversion;
  const warning =
    shape === 'cell'
      ? 'The column works as it is. But it is not TEXT: give @RespoColumn its type and length,\nor the migration that TypeORM generates drops it, with every role.'
      : `The column ${HOLDS[shape]}. Convert it before you declare it as a roles column:\na generated migration would drop it, with every role.`;
  const advice =
    statements.length === 0
      ? `There are no statements to ${shape === 'cell' ? 'make it TEXT' : 'convert it'} yet.`
      : shape === 'cell'
        ? 'Or make it TEXT:'
        : 'Stop the code that uses it, and then run:';
  return [
    [
      `${warning} ${advice}`
        .split('\n')
        .map((line) => out.style('yellow', line))
        .join('\n'),
    ],
    statements.flatMap((sql) => sql.split('\n')).map(printable),
    listing(
      `${counted(unkept.rows, 'row')} cannot be kept. A role is a string with no comma, and no space at either end:`,
      [...unkept.values],
      (value) => [
        shape === 'array' || shape === 'json' ? printable(value.slice(0, 140)) : quote(value),
      ],
    ),
    obstacles.length > 0 ? ['In the way:', ...obstacles.map((each) => `  ${printable(each)}`)] : [],
  ];
}

/** A heading and the names that most rows hold, in columns. Nothing, if there are none. */
function listing(
  heading: string,
  counts: [name: string, rows: number][],
  describe: (name: string) => [label: string, remark?: string],
): string[] {
  if (counts.length === 0) return [];
  counts.sort(([a, aRows], [b, bRows]) => bRows - aRows || (a < b ? -1 : 1));
  const entries = counts.slice(0, MOST_LISTED).map(([name, rows]) => ({
    rows: rows.toLocaleString('en-US'),
    words: describe(name),
  }));
  const width = Math.max(...entries.map(({ words: [label] }) => label.length));
  const digits = entries[0]!.rows.length;
  const more = counts.length - entries.length;
  return [
    heading,
    ...entries.map(({ rows, words: [label, remark = ''] }) =>
      `  ${label.padEnd(width)}  ${rows.padStart(digits)}  ${remark}`.trimEnd(),
    ),
    ...(more > 0 ? [`  and ${counted(more, 'other')}, which --json lists`] : []),
  ];
}
