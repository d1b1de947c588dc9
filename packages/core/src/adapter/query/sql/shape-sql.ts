// How SQL reads and writes each shape.
import { splitCell } from '../../../cell.js';
import type { CellTest } from '../rows/store.js';
import type { ShapedColumn } from '../shape.js';
import { raise } from './raise.js';
import { exact, holdsAny, list, textLiteral, type Sql } from './text.js';

type Form = Pick<ShapedColumn, 'dialect' | 'shape'>;

/**
 * The column as a cell. An entry of an array that has a comma is no name, and must not become two, so it
 * stands in the cell with `%2C`. Nor has an array of arrays any names.
 */
export function cellSql({ dialect, shape }: Form, column: string): string {
  if (shape === 'one' && dialect === 'postgres') return `CAST(${column} AS TEXT)`;
  if (shape !== 'list') return column;
  const entry = "replace(replace(CAST(respo_entry AS TEXT), '%', '%25'), ',', '%2C')";
  const entries = `unnest(${column}) AS respo_entry WHERE array_ndims(${column}) = 1`;
  return `array_to_string(ARRAY(SELECT ${entry} FROM ${entries}), ',')`;
}

/** What the column holds for a cell. On Postgres the literal takes the column's type. */
function valueSql({ dialect, shape }: Form, cell: string): string {
  if (shape !== 'list') return shape === 'one' && cell === '' ? 'NULL' : textLiteral(dialect, cell);
  return arraySql(
    splitCell(cell).map((name) => name.replaceAll('%2C', ',').replaceAll('%25', '%')),
  );
}

function arraySql(entries: readonly string[]): string {
  const quoted = entries.map((entry) => `"${entry.replace(/["\\]/g, '\\$&')}"`);
  return textLiteral('postgres', `{${quoted.join()}}`);
}

/**
 * The value that `rewrites` gives for the present cell. With `mark`, any other cell fails the statement.
 * Postgres needs the column among the results, or it takes them for text.
 */
export function rewrittenSql(
  form: Form,
  column: string,
  rewrites: ReadonlyMap<string, string>,
  mark?: string,
): string {
  const { dialect } = form;
  if (rewrites.size === 1 && !mark) return valueSql(form, [...rewrites.values()][0]!);
  const cases = [...rewrites].map(
    ([from, to]) => `WHEN ${textLiteral(dialect, from)} THEN ${valueSql(form, to)}`,
  );
  const same = dialect === 'postgres' ? column : 'NULL';
  const other = mark ? `CASE WHEN ${raise(dialect, mark, column)} = '0' THEN ${same} END` : same;
  if (cases.length === 0) return other;
  return `CASE ${exact(dialect, cellSql(form, column))} ${cases.join(' ')} ELSE ${other} END`;
}

/** True for just the cells that pass a test, and never `NULL`. */
export function testSql({ names, not }: CellTest, holds = holdsAny(names)): Sql {
  return not ? (...args) => `(NOT ${holds(...args)})` : holds;
}

/** `testSql` for the column itself, in the form that can use an index where there is one. */
export function filterSql(column: ShapedColumn, test: CellTest): Sql {
  const { shape, isEnum, values } = column;
  if (!isEnum || !values) {
    return (dialect, sql) => testSql(test)(dialect, shape === 'list' ? cellSql(column, sql) : sql);
  }
  const wanted = new Set(test.names);
  const labels = values
    .filter((label) => shape !== 'list' || !label.includes(','))
    .filter((label) => splitCell(label).some((name) => wanted.has(name)));
  return testSql(test, (dialect, sql) => {
    if (labels.length === 0) return '(1 = 0)';
    return shape === 'list'
      ? `(${sql} IS NOT NULL AND ${sql} && ${arraySql(labels)} AND array_ndims(${sql}) = 1)`
      : `(${sql} IS NOT NULL AND ${sql} IN (${list(dialect, labels)}))`;
  });
}
