import { RespoError } from '../../errors.js';
import type { Dialect } from './sql.js';
import type { Page } from './table.js';

/** A column of a primary key. */
export interface KeyColumn {
  /** The SQL that names it. */
  readonly sql: string;
  readonly isEnum: boolean;
}

/** The SQL with which a table is paged by its primary key, and its rows are found again. */
export class KeySql {
  constructor(
    private readonly dialect: Dialect,
    private readonly columns: readonly KeyColumn[],
  ) {
    if (columns.length > 0) return;
    throw new RespoError('ERR_RESPO_USAGE', 'The table has no primary key to tell its rows apart.');
  }

  /**
   * What to select. A key is read as text, because JavaScript would round a large integer or a time
   * in microseconds, and the key would then name another row, or none.
   */
  get selected(): string[] {
    return this.columns.map(({ sql }) => {
      if (this.dialect === 'postgres') return `CAST(${sql} AS TEXT)`;
      if (this.dialect === 'mysql') return `CONCAT(${sql})`;
      return `CASE typeof(${sql}) WHEN 'integer' THEN CAST(${sql} AS TEXT) ELSE ${sql} END`;
    });
  }

  /** What to order by. MySQL sorts an ENUM by its place in the definition, but compares it as text. */
  get order(): string[] {
    return this.columns.map(({ sql, isEnum }) =>
      isEnum && this.dialect === 'mysql' ? `CONCAT(${sql})` : sql,
    );
  }

  /** The conditions for a page's `after` and `keys`. `value` turns a part of a key into SQL. */
  conditions(
    { after, keys }: Pick<Page, 'after' | 'keys'>,
    value: (part: unknown) => string,
  ): string[] {
    const conditions: string[] = [];
    if (after) {
      // Spelt out, since MariaDB uses no index for a comparison of rows.
      const greater = this.order.reduceRight((rest, column, index) => {
        const part = value(after[index]);
        return rest
          ? `${column} >= ${part} AND (${column} > ${part} OR ${rest})`
          : `${column} > ${part}`;
      }, '');
      conditions.push(greater);
    }
    const names = this.columns.map(({ sql }) => sql);
    if (keys?.length === 0) conditions.push('1 = 0');
    else if (keys && names.length === 1) {
      conditions.push(`${names[0]} IN (${keys.map(([id]) => value(id)).join(', ')})`);
    } else if (keys) {
      const rows = keys.map((key) =>
        names.map((name, at) => `${name} = ${value(key[at])}`).join(' AND '),
      );
      conditions.push(`((${rows.join(') OR (')}))`);
    }
    return conditions;
  }
}
