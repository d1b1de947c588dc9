import { splitCell } from '../../cell.js';
import { RespoError } from '../../errors.js';
import type { CellCheck } from '../column/check.js';
import { readCell } from '../column/codec.js';
import { textLiteral, type Dialect } from './sql.js';

/** A roles column in a database. */
export interface Place {
  readonly dialect: Dialect;
  /** The table, quoted as for SQL. */
  readonly table: string;
  /** The column's name in the database. */
  readonly column: string;
  /** What else decides which table that is, such as a search path. */
  readonly context?: string;
  /** Runs a SELECT where the write will run. */
  select(sql: string): Promise<readonly Record<string, unknown>[]>;
}

/** How long a column's type is trusted. A migration in this process ends that at once. */
const TRUST_MS = 60_000;

let types = new WeakMap<object, Map<string, { type: string; until: number }>>();

/** Notes that a table may have been altered. */
export function forgetColumnTypes(): void {
  types = new WeakMap();
}

/**
 * Adds to `check` that the column can hold the cell. Outside its strict mode MySQL cuts `admin_ro` to
 * `admin`, and the entity's declaration need not be the table's, so the database is asked.
 */
export async function withCapacity(
  check: CellCheck,
  connection: object,
  place: Place,
): Promise<CellCheck> {
  // SQLite keeps any text whole, whatever the column's type.
  if (place.dialect === 'sqlite') return check;
  const known = types.get(connection) ?? new Map<string, { type: string; until: number }>();
  types.set(connection, known);
  const id = JSON.stringify([place.table, place.column, place.context]);
  let entry = known.get(id);
  if (!entry || entry.until < Date.now()) {
    const [row] = await place.select(typeQuery(place));
    entry = { type: readCell(row?.Type), until: Date.now() + TRUST_MS };
    known.set(id, entry);
  }
  const { type } = entry;
  return (before, after) => {
    check(before, after);
    if (holds(place.dialect, type, after)) return;
    // The cure may be to widen the column from elsewhere.
    known.delete(id);
    throw new RespoError(
      'ERR_RESPO_INVALID_VALUE',
      `The column ${place.column} of ${place.table} is a ${type}, which cannot hold these roles whole ` +
        `(${after.length} characters). Make it a TEXT column.`,
    );
  };
}

function typeQuery({ dialect, table, column }: Place): string {
  const literal = (text: string): string => textLiteral(dialect, text);
  return dialect === 'mysql'
    ? `SHOW COLUMNS FROM ${table} WHERE Field = ${literal(column)}`
    : 'SELECT format_type(atttypid, atttypmod) AS "Type" FROM pg_attribute ' +
        `WHERE attrelid = to_regclass(${literal(table)}) AND attname = ${literal(column)}`;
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
  if (/^(jsonb?|\w*int(eger)?( unsigned)?)$/.test(name) || type.endsWith('[]')) return false;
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
