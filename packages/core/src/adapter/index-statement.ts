import { postgresNames } from './sql.js';

/** Postgres cuts names at 63 bytes, and two indexes cut to one name would pass for one index. */
const MAX_NAME_BYTES = 63;

/**
 * The statement that makes the Postgres index for the role filters, if it is not there yet.
 * `table` is the table's name with its schema, if it has one, before it.
 */
export function indexStatement(table: readonly string[], column: string): string {
  const on = `${table.map(quote).join('.')} USING gin ((${postgresNames(quote(column))}))`;
  return `CREATE INDEX IF NOT EXISTS ${quote(indexName(table.at(-1)!, column))} ON ${on}`;
}

function indexName(table: string, column: string): string {
  const name = `${table}_${column}_respo`;
  const bytes = new TextEncoder().encode(name);
  if (bytes.length <= MAX_NAME_BYTES) return name;
  const hash = bytes.reduce((sum, byte) => (sum * 31 + byte) >>> 0, 0);
  return `${name.replace(/\W/g, '').slice(0, 48)}_${hash.toString(16)}_respo`;
}

function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
