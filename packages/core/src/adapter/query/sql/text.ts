import type { Dialect } from '../rows/store.js';
import { entryPatterns } from './entry-pattern.js';

/** A piece of SQL about a roles column, given the SQL that names the column. */
export type Sql = (dialect: Dialect, column: string) => string;

/**
 * A string as SQL. Anything but letters, digits, `_`, `-` and commas goes as codes, which no quoting mode,
 * placeholder syntax or rewriting by an ORM can take for something else: TypeORM would find a parameter
 * in `org:id`, and a property in `User.name`.
 */
export function textLiteral(dialect: Dialect, text: string): string {
  if (/^[\w,-]*$/.test(text)) return `'${text}'`;
  if (dialect === 'postgres') {
    // A constant: a function that decodes hex would run for every row and every case.
    const escape = (char: string): string =>
      `\\U${char.codePointAt(0)!.toString(16).padStart(8, '0')}`;
    return `E'${text.replace(/[^\w,-]/gu, escape)}'`;
  }
  // SQLite reads hex in the encoding of the database, which may be UTF-16. Older versions end JSON at a NUL.
  if (dialect === 'sqlite' && !text.includes('\0')) {
    const escape = (unit: string): string =>
      `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return `('["${text.replace(/[^\w,-]/g, escape)}"]' ->> 0)`;
  }
  const hex = hexOf(text);
  return dialect === 'mysql' ? `_utf8mb4 X'${hex}'` : `CAST(X'${hex}' AS TEXT)`;
}

/** Text, as UTF-8, in hexadecimal. */
function hexOf(text: string): string {
  const bytes = new TextEncoder().encode(text);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** The cell as text, never NULL, so that the negation of a condition selects all the other rows. */
export function text(dialect: Dialect, column: string): string {
  if (dialect === 'mysql') return `CONVERT(COALESCE(${column}, '') USING utf8mb4)`;
  const collation = dialect === 'postgres' ? '"C"' : 'BINARY';
  return `CAST(COALESCE(${column}, '') AS TEXT) COLLATE ${collation}`;
}

/** The cell, for comparing byte by byte. MySQL would ignore case and trailing spaces. */
export function exact(dialect: Dialect, column: string): string {
  const cell = text(dialect, column);
  return dialect === 'mysql' ? `CAST(${cell} AS BINARY)` : cell;
}

/** The cell, for grouping byte by byte. Postgres would read `''` as a value of the column's type, which an enum lacks. */
export function groupable(dialect: Dialect, column: string): string {
  return exact(dialect, dialect === 'postgres' ? `CAST(${column} AS TEXT)` : column);
}

/** Strings as SQL, for an `IN`. */
export function list(dialect: Dialect, texts: Iterable<string>): string {
  return Array.from(texts, (each) => textLiteral(dialect, each)).join(', ');
}

/**
 * True if the cell is exactly one of these. On MySQL, `bind` makes a parameter of each. That server keeps every
 * statement with parameters prepared, so a literal would leave one behind for each cell.
 */
export function isOneOf(cells: readonly string[], bind?: (text: string) => string): Sql {
  return (dialect, column) => {
    // As hex, it does not depend on the connection's character set.
    const bound = dialect === 'mysql' && bind && cells.map((cell) => `UNHEX(${bind(hexOf(cell))})`);
    return `${exact(dialect, column)} IN (${bound ? bound.join(', ') : list(dialect, cells)})`;
  };
}

/** The names in a cell as a Postgres array. Indexes that users have made are on this very expression. */
export function postgresNames(column: string): string {
  return `regexp_split_to_array(btrim(${text('postgres', column)}), ' *, *')`;
}

/**
 * True if the cell holds any of these names. The cell is split or scanned by the database's own means,
 * because one search for each name is far too slow when a thousand roles grant a permission.
 */
export function holdsAny(names: readonly string[]): Sql {
  return (dialect, column) => {
    if (names.length === 0) return '(1 = 0)';
    if (dialect === 'mysql') {
      // No subquery: MariaDB caches its answers by the column's own collation, to which `Admin` is `admin`.
      const cell = `CONCAT(',', ${text(dialect, column)}, ',') COLLATE utf8mb4_bin`;
      const searches = entryPatterns(names).map(
        (each) => `${cell} REGEXP ${textLiteral(dialect, each)}`,
      );
      return `(${searches.join(' OR ')})`;
    }
    const wanted = list(dialect, names);
    if (dialect === 'postgres') return `(${postgresNames(column)} && ARRAY[${wanted}])`;
    // Older versions of SQLite end a JSON string at a NUL, and would find `admin` in `admin\0x`.
    const entries = sqliteEntries(column, `replace(json_quote(respo_cell), '\\u0000', '\\u0001')`);
    return `(EXISTS (SELECT 1 FROM ${entries} WHERE trim(respo_entry.value) IN (${wanted})))`;
  };
}

/** On SQLite, what to select from for each `respo_entry` of a cell, which `quoted` gives as a JSON string. */
export function sqliteEntries(column: string, quoted = 'json_quote(respo_cell)'): string {
  // The column is read apart from json_each, whose own columns (`value`, `key`) could hide it.
  return (
    `(SELECT ${text('sqlite', column)} AS respo_cell), ` +
    `json_each('[' || replace(${quoted}, ',', '","') || ']') AS respo_entry`
  );
}
