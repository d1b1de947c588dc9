// A key is read as text and written back as a literal of its own type. JavaScript would round a large integer or a
// time in microseconds, and MySQL compares a number with text as a double; the key would then name another row, or none.
import { RespoError } from '../../../errors.js';
import type { Dialect, Key, Search } from '../rows/store.js';
import { textLiteral } from './text.js';

/** One column of a key. */
interface Part {
  readonly sql: string;
  /** What to select for its text. */
  readonly text: string;
  /** What to order and to compare by. */
  readonly order: string;
  literal(text: string): string;
}

/** The SQL with which a table is paged by its primary key, and its rows are found again. */
export class KeySql {
  readonly #parts: readonly Part[];

  /** `type` is the column's type in the database, which matters on MySQL. */
  constructor(dialect: Dialect, columns: readonly { sql: string; type: string }[]) {
    if (columns.length === 0) {
      const message = 'The table has no primary key to tell its rows apart.';
      throw new RespoError('ERR_RESPO_USAGE', message);
    }
    const formOf = { postgres: inPostgres, mysql: inMysql, sqlite: inSqlite }[dialect];
    this.#parts = columns.map(({ sql, type }) => ({ sql, order: sql, ...formOf(sql, type) }));
  }

  get columns(): string[] {
    return this.#parts.map(({ sql }) => sql);
  }

  get texts(): string[] {
    return this.#parts.map(({ text }) => text);
  }

  get order(): string {
    return this.#parts.map(({ order }) => order).join(', ');
  }

  /** The conditions for a search's `after` and `keys`. */
  conditions({ after, keys }: Search): string[] {
    return [...(after ? [this.#after(after)] : []), ...(keys ? [this.#oneOf(keys)] : [])];
  }

  /** Spelt out, since MariaDB uses no index for a comparison of rows. */
  #after(key: Key): string {
    return this.#parts.reduceRight((rest, part, at) => {
      const value = part.literal(key[at]!);
      const greater = `${part.order} > ${value}`;
      return rest ? `${part.order} >= ${value} AND (${greater} OR ${rest})` : greater;
    }, '');
  }

  #oneOf(keys: readonly Key[]): string {
    if (keys.length === 0) return '1 = 0';
    const [first, second] = this.#parts as [Part, Part?];
    if (!second) return `${first.sql} IN (${keys.map(([id]) => first.literal(id!)).join(', ')})`;
    const rows = keys.map((key) =>
      this.#parts.map((part, at) => `${part.sql} = ${part.literal(key[at]!)}`).join(' AND '),
    );
    return `((${rows.join(') OR (')}))`;
  }
}

type Form = Pick<Part, 'text' | 'literal'> & { readonly order?: string };

/** A literal takes the type of the column that it is compared with. */
function inPostgres(sql: string): Form {
  return { text: `CAST(${sql} AS TEXT)`, literal: (text) => textLiteral('postgres', text) };
}

function inMysql(sql: string, type: string): Form {
  const text = `CONCAT(${sql})`;
  const asText = (value: string): string => textLiteral('mysql', value);
  // The server printed it from a number, unless the column has been altered since we asked for its type.
  const asNumber = (value: string): string => (/^[\d.e+-]+$/.test(value) ? value : asText(value));
  if (/^(\w*int|decimal|year)\b/.test(type)) return { text, literal: asNumber };
  if (/^bit\b/.test(type)) return { text: `CONCAT(${sql} + 0)`, literal: asNumber };
  // A FLOAT prints fewer digits than it has, and a number with no exponent is a DECIMAL.
  if (/^(float|double)\b/.test(type)) {
    const literal = (value: string): string => asNumber(/e/.test(value) ? value : `${value}e0`);
    return { text: `CONCAT(${sql} + 0e0)`, literal };
  }
  if (/^\w*(binary|blob)\b/.test(type)) {
    return { text: `HEX(${sql})`, literal: (hex) => `UNHEX(${asText(hex)})` };
  }
  // These sort by their place in the definition, and compare as text.
  return { text, literal: asText, ...(/^(enum|set)\b/.test(type) && { order: text }) };
}

/** Any column may hold a value of any type, so SQLite writes the literal itself. `quote` would end a text at a NUL. */
function inSqlite(sql: string): Form {
  const ofText = `'CAST(X''' || hex(${sql}) || ''' AS TEXT)'`;
  return {
    text: `CASE typeof(${sql}) WHEN 'text' THEN ${ofText} ELSE quote(${sql}) END`,
    literal(text) {
      if (text !== 'NULL') return text;
      const message = 'A row has NULL in its primary key, so it cannot be told from others.';
      throw new RespoError('ERR_RESPO_USAGE', message);
    },
  };
}
