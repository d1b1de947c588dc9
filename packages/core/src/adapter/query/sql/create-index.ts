import { postgresNames, textLiteral } from './text.js';

/** Postgres cuts names at 63 bytes, and two indexes cut to one name would pass for one index. */
const MAX_NAME_BYTES = 63;

/** A Postgres table, by its names in the database. */
export interface IndexedTable {
  readonly name: string;
  /** Where to look for it, in order. `undefined` is the search path. */
  readonly schemas: readonly (string | undefined)[];
}

/**
 * Makes the Postgres index for the role filters, unless the column has one. The name cannot tell that:
 * an index keeps its name when its table or column is renamed, and when its build has failed.
 */
export async function createIndex(
  query: (sql: string) => Promise<readonly Record<string, unknown>[]>,
  table: IndexedTable,
  column: string,
): Promise<void> {
  const literal = (text: string): string => textLiteral('postgres', text);
  const pathOf = (schema: string | undefined): string =>
    schema ? `${quote(schema)}.${quote(table.name)}` : quote(table.name);
  const oids = table.schemas.map((schema) => `to_regclass(${literal(pathOf(schema))})`);
  // One statement asks both, so that an index which another instance makes meanwhile is not made twice.
  const inspect = (name: string): string =>
    `SELECT n.nspname AS respo_schema, EXISTS (
       SELECT 1 FROM pg_index i, pg_class x, pg_am m, pg_get_expr(i.indexprs, i.indrelid) AS e
       WHERE i.indrelid = t.oid AND x.oid = i.indexrelid AND m.oid = x.relam
         AND m.amname = 'gin' AND i.indisvalid AND i.indpred IS NULL
         AND strpos(e, 'regexp_split_to_array(btrim(') = 1
         AND strpos(e, 'COALESCE(' || quote_ident(${literal(column)}) || ',') > 0
     ) AS respo_indexed, EXISTS (
       SELECT 1 FROM pg_class WHERE relnamespace = n.oid AND relname = ${literal(name)}
     ) AS respo_taken
     FROM pg_class t, pg_namespace n WHERE t.oid = COALESCE(${oids.join(', ')}) AND n.oid = t.relnamespace`;

  let name = '';
  let found: Record<string, unknown> | undefined;
  for (let attempt = 1; attempt === 1 || found?.respo_taken; attempt++) {
    name = indexName(`${table.name}_${column}`, attempt > 1 ? `_respo${attempt}` : '_respo');
    [found] = await query(inspect(name));
    if (found?.respo_indexed) return;
  }
  // If there is no such table, Postgres says so here.
  const path = pathOf((found?.respo_schema as string | undefined) ?? table.schemas[0]);
  const expression = postgresNames(quote(column));
  await query(`CREATE INDEX IF NOT EXISTS ${quote(name)} ON ${path} USING gin ((${expression}))`);
}

/** The name of an index, which Postgres will not cut. */
export function indexName(stem: string, suffix: string): string {
  const name = stem + suffix;
  const bytes = new TextEncoder().encode(name);
  if (bytes.length <= MAX_NAME_BYTES) return name;
  const hash = bytes.reduce((sum, byte) => (sum * 31 + byte) >>> 0, 0);
  return `${name.replace(/\W/g, '').slice(0, 48)}_${hash.toString(16)}_respo`;
}

function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
