// Finds the rows that a change depends on, and locks them. Two rules keep calls from deadlocking: rows are
// found without a lock and then locked one by one, by their keys and in the order of those; and an actor or
// a holder that turns up later is taken only if it is free, since to miss one can only lead to a refusal.
import { RespoError } from '../../../errors.js';
import { readCell } from '../../column/codec.js';
import { hexOf, type Sql } from '../sql.js';
import { readPage, type Key, type KeyedCell, type Page, type Table } from '../table.js';

/** Where to look for the rows. */
export interface Search {
  /** Every row of the table. */
  readonly all: Table;
  /** Whether a read without a lock may be as old as a transaction of the caller's, as on MySQL. */
  readonly mayBeStale: boolean;
  readonly target: Table;
  readonly actor?: Table;
  readonly keep?: Keep;
}

/** Where to look for another holder of a role. */
export interface Keep {
  readonly among: Table;
  readonly condition: Sql;
  holds(cell: string): boolean;
  /** Whether the change takes the role from this cell. */
  isTakenFrom(cell: string): boolean;
}

/** The rows, as they are now. */
export interface JudgedRows {
  target?: KeyedCell | undefined;
  actor?: KeyedCell | undefined;
  /** Another holder of the kept role. It is looked for only if the target loses that role. */
  holder?: KeyedCell | undefined;
}

/** The first of these that still holds the role is enough; the others are for when many leave at once. */
const MOST_HOLDERS = 100;

/** Finds the rows. Outside SQLite, which has no row locks, they stay as they are until the transaction ends. */
export async function readJudgedRows(search: Search): Promise<JudgedRows> {
  const { all, mayBeStale, keep } = search;
  const target =
    (await findOne(search.target, 'where')) ??
    (mayBeStale ? await findNow(search.target) : undefined);
  const holders = await holdersBeside(target, keep);
  // Last: if a rival's change has cost us the other holder, it shows in the actor's roles too.
  const actor = search.actor && (await findOne(search.actor, 'byRow'));
  if (all.dialect === 'sqlite') return { target, actor, holder: holders[0] };

  const seen: [part: keyof JudgedRows, rows: Table, key: Key][] = [];
  if (target) seen.push(['target', search.target, target.key]);
  if (actor) seen.push(['actor', search.actor, actor.key]);
  for (const { key } of holders) seen.push(['holder', keep!.among, key]);
  const ranks = new Map(seen.map(([, , key]) => [key, rankOf(key)]));
  seen.sort(([, , a], [, , b]) => compare(ranks.get(a)!, ranks.get(b)!));

  const locked: JudgedRows = {};
  for (const [part, rows, key] of seen) {
    if (locked[part]) continue;
    const row = await lockRow(all, rows, key);
    if (row && (part !== 'holder' || keep!.holds(row.cell))) locked[part] = row;
  }

  // A row may have been replaced, or have come to match, since it was looked for.
  if (target && !locked.target) {
    locked.target = await findNow(search.target);
    // That may be the very row that was taken for another holder.
    locked.holder = undefined;
  }
  locked.holder ??= (await holdersBeside(locked.target, keep, 'if free'))[0];
  if (search.actor && (actor || mayBeStale)) {
    locked.actor ??= await findOne(search.actor, 'byRow', 'if free');
  }
  return locked;
}

/** Locks the row with this key, and reads it as it is now, if it is among `rows`. */
export async function lockRow(all: Table, rows: Table, key: Key): Promise<KeyedCell | undefined> {
  const page = { keys: [key], limit: 1, lock: true };
  if (locksOthers(rows)) {
    await all.read(page);
    return (await rows.read({ ...page, lock: 'shared' }))[0];
  }
  // The second read tells a row that is gone from one that we may not lock.
  return (await rows.read(page))[0] ?? (await readPage(rows, page))[0];
}

/** MariaDB locks joined rows too, such as a user who is in other organisations, so that lock must be shared. */
function locksOthers(rows: Table): boolean {
  return rows.dialect === 'mysql' && rows.isJoined;
}

/** It waits, though that is out of order: a busy row must not pass for none, or a revocation would be lost. */
function findNow(target: Table): Promise<KeyedCell | undefined> {
  return findOne(target, 'where', locksOthers(target) ? 'shared' : true);
}

async function findOne(
  rows: Table,
  name: string,
  lock?: Page['lock'],
): Promise<KeyedCell | undefined> {
  const [first, second] = await rows.read({ limit: 2, lock });
  // A join in the selection can repeat a row.
  if (second && (await rows.read({ after: first!.key, limit: 1, lock })).length > 0) {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `The ${name} of changeRoles matches several rows. It must name one, as a unique key does.`,
    );
  }
  return first;
}

async function holdersBeside(
  target: KeyedCell | undefined,
  keep: Keep | undefined,
  lock?: 'if free',
): Promise<KeyedCell[]> {
  if (!target || !keep?.isTakenFrom(target.cell)) return [];
  const { among, condition } = keep;
  // MySQL locks each row that it passes, and with a limit beyond a small table's size it passes them all.
  const limit = lock ? 2 : MOST_HOLDERS;
  const rows = await among.read({ condition, limit, inAnyOrder: true, lock });
  const own = rankOf(target.key);
  return rows.filter(({ key, cell }) => rankOf(key) !== own && keep.holds(cell));
}

/** A text that sorts keys alike in every process, and whole numbers as a database does. */
function rankOf(key: Key): string {
  const parts = key.map((part) => {
    const text = ArrayBuffer.isView(part) ? hexOf(part as Uint8Array) : readCell(part);
    return typeof part === 'string' && /^\d+$/.test(text) ? [text.padStart(20, '0'), text] : [text];
  });
  return parts.flat().join('\0');
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
