// What the database itself says of a table. An ORM's declaration need not be the table's.
import { splitCell } from '../../../cell.js';
import { RespoError } from '../../../errors.js';
import type { CellCheck } from '../../column/check.js';
import { readCell } from '../../column/codec.js';
import type { Dialect } from '../rows/store.js';
import { isNoText, type Shape } from '../shape.js';
import type { Driver } from './driver.js';
import { textLiteral } from './text.js';

type Place = Pick<Driver, 'dialect' | 'table' | 'column' | 'pool' | 'context' | 'query'>;

interface Entry {
  readonly until: number;
  readonly columns: ReadonlyMap<string, { type: string; isRequired: boolean }>;
  engine?: { readonly lacking: string | undefined };
}

/** How long an answer is trusted. A migration in this process ends that at once. */
const TRUST_MS = 60_000;

let entries = new WeakMap<object, Map<string, Entry>>();

/** Notes that a table may have been altered. */
export function forgetColumnTypes(): void {
  entries = new WeakMap();
}

/** Gives the type of any column of the table, by its quoted name. It is `''` where it is not known, as on SQLite. */
export async function columnTypes(place: Place): Promise<(column: string) => string> {
  const entry = place.dialect === 'sqlite' ? undefined : await entryOf(place);
  return (column) => entry?.columns.get(nameIn(place.dialect, column))?.type ?? '';
}

/**
 * Adds to `check` that the column can hold the cell. Outside its strict mode MySQL cuts `admin_ro` to `admin`,
 * and makes a value of its own for a `NULL`.
 */
export async function withCapacity(
  check: CellCheck,
  place: Place,
  shape: Shape = 'text',
): Promise<CellCheck> {
  // SQLite keeps any text whole, and Postgres never cuts an entry of an array.
  if (place.dialect === 'sqlite' || shape === 'list') return check;
  const { dialect, table, pool } = place;
  const { type = '', isRequired } =
    (await entryOf(place)).columns.get(nameIn(dialect, place.column)) ?? {};
  return (before, after) => {
    check(before, after);
    const isNull = shape === 'one' && after === '';
    if (isNull ? !isRequired : holds(dialect, type, after)) return;
    // The cure may be to alter the column from elsewhere.
    entries.get(pool)?.delete(idOf(place));
    const cure = shape === 'one' ? '' : ' Make it a TEXT column.';
    const problem = isNull
      ? 'NOT NULL, so a row must keep a role.'
      : `a ${type}, which cannot hold these roles whole (${after.length} characters).${cure}`;
    throw new RespoError(
      'ERR_RESPO_INVALID_VALUE',
      `The column ${unquoted(place.column)} of ${table} is ${problem}`,
    );
  };
}

/** On MySQL, the table's storage engine if that ignores transactions and row locks, as MyISAM does. */
export async function engineWithoutLocks(place: Place): Promise<string | undefined> {
  if (place.dialect !== 'mysql') return undefined;
  const entry = await entryOf(place);
  if (!entry.engine) {
    const path = place.table.match(/`(?:[^`]|``)*`|[^.]+/g)!;
    const [name, schema] = path.reverse().map((part) => textLiteral('mysql', unquoted(part)));
    const [row] = await place.query([
      'SELECT t.ENGINE AS respo_engine FROM information_schema.TABLES t ' +
        'JOIN information_schema.ENGINES e ON e.ENGINE = t.ENGINE ' +
        `WHERE t.TABLE_SCHEMA = ${schema ?? 'DATABASE()'} AND t.TABLE_NAME = ${name} AND e.TRANSACTIONS <> 'YES'`,
    ]);
    entry.engine = { lacking: row && readCell(row.respo_engine) };
  }
  return entry.engine.lacking;
}

async function entryOf(place: Place): Promise<Entry> {
  const known = entries.get(place.pool) ?? new Map<string, Entry>();
  entries.set(place.pool, known);
  const kept = known.get(idOf(place));
  if (kept && kept.until >= Date.now()) return kept;
  const rows = await place.query([columnsQuery(place)]);
  const columns = new Map(
    rows.map((row) => [
      place.dialect === 'mysql' ? readCell(row.Field).toLowerCase() : readCell(row.Field),
      { type: readCell(row.Type), isRequired: readCell(row.Null) === 'NO' },
    ]),
  );
  const entry = { columns, until: Date.now() + TRUST_MS };
  known.set(idOf(place), entry);
  return entry;
}

function idOf({ table, column, context }: Place): string {
  return JSON.stringify([table, column, context]);
}

function columnsQuery({ dialect, table }: Place): string {
  if (dialect === 'mysql') return `SHOW COLUMNS FROM ${table}`;
  return (
    'SELECT CAST(attname AS TEXT) AS "Field", format_type(atttypid, atttypmod) AS "Type", ' +
    `CASE WHEN attnotnull THEN 'NO' END AS "Null" FROM pg_attribute ` +
    `WHERE attrelid = to_regclass(${textLiteral(dialect, table)}) AND attnum > 0`
  );
}

/** MySQL ignores the case of a column's name, and Postgres that of one without quotes. */
function nameIn(dialect: Dialect, column: string): string {
  const name = unquoted(column);
  return dialect === 'mysql' || name === column ? name.toLowerCase() : name;
}

function unquoted(name: string): string {
  const [quote] = /^["`]/.exec(name) ?? [];
  return quote ? name.slice(1, -1).replaceAll(quote + quote, quote) : name;
}

/** MySQL's limits in bytes. Postgres calls its own `text` so too, and has none. */
const BYTES = new Map([
  ['tinytext', 255],
  ['tinyblob', 255],
  ['text', 65_535],
  ['blob', 65_535],
]);

function holds(dialect: Dialect, type: string, cell: string): boolean {
  const [name = '', size] = type.split(/[()]/);
  if (isNoText(type)) return false;
  if (/^(varchar|char|character|character varying)$/.test(name)) {
    return !size || [...cell].length <= Number(size);
  }
  if (dialect !== 'mysql') return true;
  if (name === 'enum' || name === 'set') {
    const members = name === 'set' || cell === '' ? splitCell(cell) : [cell];
    return members.every((member) => type.includes(`'${member}'`));
  }
  const bytes = name.endsWith('binary') ? Number(size) : (BYTES.get(name) ?? Infinity);
  return new TextEncoder().encode(cell).length <= bytes;
}
