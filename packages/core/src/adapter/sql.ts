/** The SQL that a database speaks. MariaDB counts as `mysql`. */
export type Dialect = 'postgres' | 'mysql' | 'sqlite';

/** A piece of SQL about a roles column, given the SQL that names the column. */
export type Sql = (dialect: Dialect, column: string) => string;

/**
 * A string as SQL. Anything but tidy names goes as hex, which no quoting mode, placeholder syntax or
 * rewriting by an ORM can take for something else.
 */
export function textLiteral(dialect: Dialect, text: string): string {
  if (/^[a-z_0-9,]*$/.test(text)) return `'${text}'`;
  if (dialect === 'postgres') {
    // A constant: a function that decodes hex would run for every row and every case.
    const escape = (char: string): string =>
      `\\U${char.codePointAt(0)!.toString(16).padStart(8, '0')}`;
    return `E'${text.replace(/[^a-z_0-9,]/gu, escape)}'`;
  }
  const bytes = new TextEncoder().encode(text);
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
  return dialect === 'mysql' ? `_utf8mb4 X'${hex}'` : `CAST(X'${hex}' AS TEXT)`;
}

/** The cell as text, never NULL, so that the negation of a condition selects all the other rows. */
function text(dialect: Dialect, column: string): string {
  if (dialect === 'mysql') return `CONVERT(COALESCE(${column}, '') USING utf8mb4)`;
  const collation = dialect === 'postgres' ? '"C"' : 'BINARY';
  return `CAST(COALESCE(${column}, '') AS TEXT) COLLATE ${collation}`;
}

/** The cell, for comparing byte by byte. MySQL would ignore case and trailing spaces. */
function exact(dialect: Dialect, column: string): string {
  const cell = text(dialect, column);
  return dialect === 'mysql' ? `CAST(${cell} AS BINARY)` : cell;
}

function list(dialect: Dialect, texts: Iterable<string>): string {
  return Array.from(texts, (each) => textLiteral(dialect, each)).join(', ');
}

/** True if the cell is exactly one of these. */
export function isOneOf(cells: readonly string[]): Sql {
  return (dialect, column) => `${exact(dialect, column)} IN (${list(dialect, cells)})`;
}

/** The cell that `rewrites` maps the present one to. */
export function rewritten(rewrites: ReadonlyMap<string, string>): Sql {
  return (dialect, column) => {
    const cases = [...rewrites].map(
      ([from, to]) => `WHEN ${textLiteral(dialect, from)} THEN ${textLiteral(dialect, to)}`,
    );
    return `CASE ${exact(dialect, column)} ${cases.join(' ')} END`;
  };
}

/** The names in a cell as a Postgres array. Indexes that users have made are on this very expression. */
export function postgresNames(column: string): string {
  return `regexp_split_to_array(btrim(${text('postgres', column)}), ' *, *')`;
}

/**
 * True if the cell holds any of these names. The cell is split once, by the database's own means,
 * because one search for each name is far too slow when a thousand roles grant a permission.
 */
export function holdsAny(names: readonly string[]): Sql {
  return (dialect, column) => {
    if (names.length === 0) return '(1 = 0)';
    const wanted = list(dialect, names);
    if (dialect === 'postgres') return `(${postgresNames(column)} && ARRAY[${wanted}])`;
    if (dialect === 'mysql') {
      const json = `CONCAT('[', REPLACE(JSON_QUOTE(${text(dialect, column)}), ',', '","'), ']')`;
      const columns = `COLUMNS (respo_name LONGTEXT CHARACTER SET utf8mb4 PATH '$')`;
      // COUNT, because MySQL 8 turns EXISTS into a join in which JSON_TABLE loses the outer row.
      return (
        `((SELECT COUNT(*) FROM JSON_TABLE(${json}, '$[*]' ${columns}) AS respo_entry ` +
        `WHERE CAST(TRIM(respo_name) AS BINARY) IN (${wanted})) > 0)`
      );
    }
    // The column is read apart from json_each, whose own columns (`value`, `key`) could hide it.
    // Older versions of SQLite end a JSON string at a NUL, and would find `admin` in `admin\0x`.
    const quoted = `replace(json_quote(respo_cell), '\\u0000', '\\u0001')`;
    return (
      `(EXISTS (SELECT 1 FROM (SELECT ${text(dialect, column)} AS respo_cell), ` +
      `json_each('[' || replace(${quoted}, ',', '","') || ']') AS respo_entry ` +
      `WHERE trim(respo_entry.value) IN (${wanted})))`
    );
  };
}
