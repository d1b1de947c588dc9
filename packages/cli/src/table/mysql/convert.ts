import { after, checkedShape, textOf, type Declaration } from '../create-table.js';
import type { Conversion } from '../engine.js';
import { backquoted, stringLiteral } from '../quoting.js';
import type { ColumnShape } from '../shape.js';
import { itemsOf, mentions, type Part } from '../sql-text.js';

/**
 * MySQL cannot roll a change of a table back. So the first statement only adds a column that is generated from
 * the old one, with a check that every row has come through, and the second cannot run without it. Neither is
 * an `UPDATE`, which would fire triggers and move `ON UPDATE` times.
 */
export function convert(
  table: string,
  name: string,
  { own, constraints, options, obstacles }: Declaration,
  shape: ColumnShape,
  defaultCell: string,
): Conversion {
  const column = backquoted(name);
  const checks = constraints.filter((item) => checkedShape(item, name));
  const indexes = constraints.filter((item) => item[0]!.word === 'key' && isPlain(item));
  const others = constraints.filter((item) => !checks.includes(item) && !indexes.includes(item));
  // In a narrower character set, MySQL would put `?` for what does not fit.
  const type = options.some(({ word }) => word === 'utf8mb4')
    ? 'TEXT'
    : 'TEXT CHARACTER SET utf8mb4';
  const comment = after(own, 'comment').map(({ text }) => ` COMMENT ${text}`);
  const alter = (...steps: string[]): string => `ALTER TABLE ${table}\n  ${steps.join(',\n  ')};`;
  return {
    statements: [
      alter(
        `ADD COLUMN respo_new ${type} AS (${cellSql(column, own[1]?.word === 'char', shape)}) STORED AFTER ${column}`,
        // Outside its strict mode, MySQL cuts a text at 65,535 bytes.
        'ADD CONSTRAINT respo_can_keep CHECK (respo_new IS NOT NULL AND LENGTH(respo_new) < 65532)',
      ),
      alter(
        'DROP CONSTRAINT respo_can_keep',
        ...checks.map((check) => `DROP CONSTRAINT ${check[1]!.text}`),
        ...indexes.map((index) => `DROP KEY ${index[1]!.text}`),
        `DROP COLUMN ${column}`,
        `CHANGE respo_new ${column} ${type} NOT NULL DEFAULT (${stringLiteral('mysql', defaultCell)})${comment.join('')}`,
        ...indexes.map((index) => `ADD ${withPrefix(index, name)}`),
      ),
    ],
    obstacles: [
      ...obstacles,
      ...others.map(textOf),
      ...(mentions(options, name) ? ['the table is partitioned by the column'] : []),
    ],
  };
}

/** Whether an index is on columns alone, and has no options. */
function isPlain(index: readonly Part[]): boolean {
  return index.length === 3 && itemsOf(index[2]!).every(([first]) => first!.name !== undefined);
}

/** An index can hold only the start of a `TEXT`. */
function withPrefix([, index, list]: readonly Part[], name: string): string {
  const keys = itemsOf(list!).map((key) =>
    mentions([key[0]!], name) && !key[1]?.inner ? key.toSpliced(1, 0, { text: '(191)' }) : key,
  );
  return `KEY ${index!.text} (${keys.map(textOf).join(', ')})`;
}

/** The cell, or `NULL` for a value that cannot be kept. */
function cellSql(column: string, isPadded: boolean, shape: ColumnShape): string {
  const value = isPadded ? `RTRIM(${column})` : column;
  if (shape === 'cell') return `COALESCE(${value}, '')`;
  // No subquery may stand here. So the strings of a JSON array are joined in its text, in which the server has tidied the spaces.
  const joined = `REPLACE(JSON_EXTRACT(${value}, '$'), '", "', ',')`;
  const first = `JSON_EXTRACT(${joined}, '$[0]')`;
  const cell = shape === 'json' ? `JSON_UNQUOTE(${first})` : value;
  const commas = `CHAR_LENGTH(${cell}) - CHAR_LENGTH(REPLACE(${cell}, ',', ''))`;
  const conditions = [
    ...(shape === 'enum' ? [`${commas} = 0`] : []),
    ...(shape === 'json'
      ? [
          `JSON_LENGTH(${joined}) = 1 AND JSON_TYPE(${first}) = 'STRING'`,
          `${commas} = JSON_LENGTH(${value}) - 1`,
        ]
      : []),
    ...["', '", "' ,'"].map(
      (space) =>
        `INSTR(CONVERT(CONCAT(',', ${cell}, ',') USING utf8mb4) COLLATE utf8mb4_bin, ${space}) = 0`,
    ),
  ];
  return [
    'CASE',
    `WHEN COALESCE(CHAR_LENGTH(${value}), 0) = 0 THEN ''`,
    ...(shape === 'json'
      ? [
          `WHEN NOT JSON_VALID(${value}) THEN NULL`,
          `WHEN JSON_TYPE(${value}) <> 'ARRAY' THEN NULL`,
          `WHEN JSON_LENGTH(${value}) = 0 THEN ''`,
        ]
      : []),
    `WHEN ${conditions.join('\n      AND ')}`,
    `  THEN ${cell} END`,
  ].join('\n    ');
}
