// What an adapter tells the kit: how SQL names the table, and how to read a `where`, run a statement and open a transaction.
import { RespoError } from '../../../errors.js';
import type { Dialect, Purpose, Reach, Selection } from '../rows/store.js';

/** SQL, in pieces. A `Fragment` is the ORM's own, and carries parameters. The kit's text has none. */
export type Statement<Fragment> = readonly (string | Fragment)[];

/** A `where` as SQL, for `FROM <table> AS <alias> <joins> WHERE <condition>`. */
export interface SqlSelection<Fragment> extends Selection {
  readonly joins?: string;
  /** It must be safe to put an `AND` after it. */
  readonly condition: string | Fragment;
}

/** A table with a roles column, and a way to its database. Each name is quoted as for SQL. */
export interface Driver<Fragment = never> {
  readonly dialect: Dialect;
  readonly table: string;
  /** What a `where` calls the table, if not by its name. */
  readonly alias?: string | undefined;
  readonly column: string;
  /** The columns of the primary key. */
  readonly key: readonly string[];
  /** What the database says of its columns is kept under this object. */
  readonly pool: object;
  /** What else decides which table that is, such as a search path. */
  readonly context?: string | undefined;
  readonly isInTransaction: boolean;
  /** What stands for the connection, if others may use it meanwhile. The kit opens no transaction on such a one. */
  readonly session: object | undefined;
  /** Whether a deletion is an `UPDATE`, which sets the `stamps` for that purpose. */
  readonly softDeletes?: boolean;
  /** The assignments that the ORM would add to an `UPDATE`, such as of a version or a time. */
  stamps?(purpose: Purpose): string[];
  /** Reads a `where` of the ORM's, or `'all'`. Throws if it could match rows that were not meant. */
  select(where: unknown, reach: Reach): SqlSelection<Fragment> | Promise<SqlSelection<Fragment>>;
  /** Runs a query. For an ORM that must build it, a read of the table also comes as its fields and all after `FROM`. */
  query(
    statement: Statement<Fragment>,
    parts?: {
      readonly fields: Readonly<Record<string, string>>;
      readonly from: Statement<Fragment>;
    },
  ): Promise<readonly Record<string, unknown>[]>;
  /** Runs an `UPDATE` or a `DELETE`, and resolves to its count of rows. Only an update has a `value` among its parts. */
  write(
    statement: Statement<Fragment>,
    parts: { readonly value?: string | undefined; readonly condition: Statement<Fragment> },
  ): Promise<number>;
  /** Runs `work` in a new transaction. If the driver has none, it fails without having called `work`. */
  transaction<Result>(work: (inside: Driver<Fragment>) => Promise<Result>): Promise<Result>;
}

/**
 * The selection in a SELECT that an ORM has built, which has `head` before its joins and ends with its condition.
 * A join may have a `WHERE` of its own; the two pieces are only ever put together again as they were.
 */
export function selectionIn(
  select: string,
  head: string,
): SqlSelection<string> & { readonly before: string } {
  const start = select.indexOf(head);
  const [, joins, condition] =
    /^([^]*?) WHERE ([^]*)$/.exec(select.slice(start + head.length)) ?? [];
  if (start < 0 || condition === undefined) {
    throw new RespoError(
      'ERR_RESPO_UNSAFE_SAVE',
      'The ORM did not build its query as respo expects. This version of it may not be supported.',
    );
  }
  const isJoined = joins !== '' || /\bselect\b/i.test(condition);
  return { before: select.slice(0, start), joins, condition, isJoined };
}
