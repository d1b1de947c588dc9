// A journal follows the statements, and not what an ORM reports of them. Sequelize gives two savepoints
// one name, Postgres answers a COMMIT with a rollback, and MySQL ends a transaction on some errors.
import { forgetColumnTypes } from '../query/sql/catalogue.js';
import type { Dialect } from '../query/rows/store.js';
import type { Journal } from './journal.js';

/** A connection, as far as its transactions go. */
export interface Session {
  readonly dialect: Dialect;
  /** Nothing, for a statement that runs in no transaction. */
  readonly journal: Journal | undefined;
  select(sql: string): Promise<readonly Record<string, unknown>[]>;
}

/** Tracing libraries put a comment before or after each statement. */
const COMMENT = /\/\*(?:[^*]|\*(?!\/))*\*\//g;

const CONTROL = new RegExp(
  `^(?:\\s|${COMMENT.source})*` +
    '(BEGIN|START|COMMIT|END|ROLLBACK|ABORT|SAVEPOINT|RELEASE|ALTER|CREATE|DROP|RENAME|TRUNCATE)\\b',
  'i',
);

const DDL = new Set(['ALTER', 'CREATE', 'DROP', 'RENAME', 'TRUNCATE']);
const ENDS = new Set(['COMMIT', 'END', 'ROLLBACK', 'ABORT']);

/** Deadlock, a row changed under `innodb_snapshot_isolation`, and a full lock table. */
const MYSQL_ROLLS_BACK = new Set<unknown>([1213, 1020, 1206]);
const MYSQL_LOCK_TIMEOUT = 1205;

/** Follows a statement that has succeeded. `command` is what Postgres says that it did. */
export function followSuccess({ dialect, journal }: Session, sql: string, command?: unknown): void {
  const verb = verbOf(sql);
  const isDdl = DDL.has(verb);
  if (isDdl) forgetColumnTypes();
  if (!journal) return;
  const { isAborted } = journal;
  journal.isAborted = false;
  if (isDdl) {
    if (dialect === 'mysql' && wordsOf(sql)?.[1] !== 'TEMPORARY') journal.commit();
    return;
  }
  const words = verb === '' ? undefined : wordsOf(sql);
  if (!words) return;
  const name = words.at(-1)!;
  if (verb === 'BEGIN' || (verb === 'START' && words[1] === 'TRANSACTION')) {
    // MySQL commits the open transaction to begin another.
    if (dialect === 'mysql') journal.commit();
    journal.isOpen = true;
  } else if (verb === 'SAVEPOINT') journal.savepoint(name);
  else if (verb === 'RELEASE') journal.release(name);
  else if (words.includes('TO')) journal.rollbackTo(name);
  else if (verb !== 'START') {
    const kept = (verb === 'COMMIT' || verb === 'END') && !isAborted && command !== 'ROLLBACK';
    journal[kept ? 'commit' : 'rollback']();
    journal.isOpen = name === 'CHAIN' && !words.includes('NO');
  }
}

/** Follows a statement that has failed with the driver's `error`. */
export async function followFailure(session: Session, sql: string, error: unknown): Promise<void> {
  const { dialect, journal } = session;
  if (!journal?.isOpen) return;
  const { errno, severity, message } = (error ?? {}) as Record<string, unknown>;
  // A trigger or an ON CONFLICT clause can make SQLite roll back by itself.
  if (dialect === 'sqlite' && /no transaction is active/.test(String(message)))
    return journal.rollback();
  // Most likely the connection is gone. But a COMMIT can be tried again, and a savepoint be misspelt.
  if (ENDS.has(verbOf(sql))) journal.doubt();
  if (dialect === 'postgres' && severity !== undefined) journal.isAborted = true;
  if (dialect !== 'mysql') return;
  if (MYSQL_ROLLS_BACK.has(errno)) journal.rollback();
  if (errno !== MYSQL_LOCK_TIMEOUT || !journal.hasWrites) return;
  const rows = await session.select('SELECT @@innodb_rollback_on_timeout AS whole').catch(() => []);
  if (Number(rows[0]?.whole ?? 1) === 1) journal.rollback();
}

function verbOf(sql: string): string {
  return CONTROL.exec(sql)?.[1]!.toUpperCase() ?? '';
}

/** The words of one statement, without quotes and comments. Nothing for a script of several. */
function wordsOf(sql: string): string[] | undefined {
  const [statement, ...rest] = sql.replace(COMMENT, ' ').split(';');
  if (rest.join('').trim() !== '') return undefined;
  return statement!.toUpperCase().replace(/["`]/g, '').trim().split(/\s+/);
}
