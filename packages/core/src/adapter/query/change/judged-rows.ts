// Finds the rows that a change depends on, and locks them. Two rules keep calls from deadlocking: rows are
// found without a lock and then locked one by one, by their keys and in the order of those; and an actor or
// a holder that turns up later is taken only if it is free, since to miss one can only lead to a refusal.
import { RespoError } from '../../../errors.js';
import { readPage, refuseSharedKey } from '../rows/pages.js';
import type { CellTest, Key, KeyedCell, Page, Selection, Store } from '../rows/store.js';

/** Where to look for the rows. */
export interface Whereabouts {
  /** What a refusal calls the call. */
  readonly call: string;
  /** Whether a read without a lock may be as old as a transaction of the caller's, as on MySQL. */
  readonly mayBeStale: boolean;
  readonly target: Selection;
  readonly actor: Selection | undefined;
  readonly keep: Keep | undefined;
}

/** Where to look for another holder of a role. */
export interface Keep {
  readonly among: Selection;
  readonly test: CellTest;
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
export async function readJudgedRows(store: Store, found: Whereabouts): Promise<JudgedRows> {
  const { call, mayBeStale, keep } = found;
  const findTarget = (lock?: Page['lock']): Promise<KeyedCell | undefined> =>
    findOne(store, found.target, `where of ${call}`, lock);
  const findActor = async (lock?: Page['lock']): Promise<KeyedCell | undefined> =>
    found.actor && findOne(store, found.actor, `byRow of ${call}`, lock);
  // To find the target anew, it waits, though that is out of order: a busy row must not pass for none.
  const waiting = locksOthers(store, found.target) ? 'shared' : true;

  const target = (await findTarget()) ?? (mayBeStale ? await findTarget(waiting) : undefined);
  const holders = await holdersBeside(store, target, keep);
  // Last: if a rival's change has cost us the other holder, it shows in the actor's roles too.
  const actor = await findActor();
  if (store.dialect === 'sqlite') return { target, actor, holder: holders[0] };

  const seen: [part: keyof JudgedRows, among: Selection, key: Key][] = [];
  if (target) seen.push(['target', found.target, target.key]);
  if (actor) seen.push(['actor', found.actor!, actor.key]);
  for (const { key } of holders) seen.push(['holder', keep!.among, key]);
  const ranks = new Map(seen.map(([, , key]) => [key, rankOf(key)]));
  seen.sort(([, , a], [, , b]) => compare(ranks.get(a)!, ranks.get(b)!));

  const locked: JudgedRows = {};
  for (const [part, among, key] of seen) {
    if (locked[part]) continue;
    const row = await lockRow(store, among, key);
    if (row && (part !== 'holder' || keep!.holds(row.cell))) locked[part] = row;
  }

  // A row may have been replaced, or have come to match, since it was looked for.
  if (target && !locked.target) {
    locked.target = await findTarget(waiting);
    // That may be the very row that was taken for another holder.
    locked.holder = undefined;
  }
  locked.holder ??= (await holdersBeside(store, locked.target, keep, 'if free'))[0];
  if (actor || mayBeStale) locked.actor ??= await findActor('if free');
  return locked;
}

/** Locks the row with this key, and reads it as it is now, if it is selected. */
export async function lockRow(
  store: Store,
  among: Selection,
  key: Key,
): Promise<KeyedCell | undefined> {
  const page = { among, keys: [key], limit: 1, lock: true };
  if (locksOthers(store, among)) {
    // Such a row is written by its key alone.
    if ((await store.read({ keys: [key], limit: 2, lock: true })).length > 1) refuseSharedKey();
    return (await store.read({ ...page, lock: 'shared' }))[0];
  }
  // The second read tells a row that is gone from one that we may not lock.
  return (await store.read(page))[0] ?? (await readPage(store, page))[0];
}

/** MariaDB locks joined rows too, such as a user who is in other organisations, so that lock must be shared. */
function locksOthers(store: Store, among: Selection): boolean {
  return store.dialect === 'mysql' && among.isJoined;
}

async function findOne(
  store: Store,
  among: Selection,
  name: string,
  lock: Page['lock'],
): Promise<KeyedCell | undefined> {
  const [first, second] = await store.read({ among, limit: 2, lock });
  if (!second) return first;
  // A join in the selection can repeat a row.
  const after = { among, after: first!.key, limit: 1, lock };
  if (among.isJoined && (await store.read(after)).length === 0) return first;
  throw new RespoError(
    'ERR_RESPO_USAGE',
    `The ${name} matches several rows. It must name one, as a unique key does.`,
  );
}

async function holdersBeside(
  store: Store,
  target: KeyedCell | undefined,
  keep: Keep | undefined,
  lock?: 'if free',
): Promise<KeyedCell[]> {
  if (!target || !keep?.isTakenFrom(target.cell)) return [];
  const { among, test } = keep;
  // MySQL locks each row that it passes, and with a limit beyond a small table's size it passes them all.
  const limit = lock ? 2 : MOST_HOLDERS;
  const rows = await store.read({ among, test, limit, inAnyOrder: true, lock });
  const own = rankOf(target.key);
  return rows.filter(({ key, cell }) => rankOf(key) !== own && keep.holds(cell));
}

/** A text that sorts keys alike in every process, and whole numbers as a database does. */
function rankOf(key: Key): string {
  return key
    .flatMap((part) => (/^\d+$/.test(part) ? [part.padStart(20, '0'), part] : part))
    .join('\0');
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
