import { RespoClient } from '../../../client.js';
import { RespoError } from '../../../errors.js';
import { actorOf, type RespoModel } from '../../../model.js';
import { roleCondition } from '../conditions.js';
import { queued } from '../queue.js';
import { isOneOf, textLiteral } from '../sql.js';
import { refuseIfStalled } from '../stalled.js';
import type { RequiredRow, Table } from '../table.js';
import { lockRow, readJudgedRows, type Keep, type JudgedRows, type Search } from './judged-rows.js';
import { readChange, readTerms, type ParsedChange, type Terms } from './request.js';
import { judge, outcomeOf, requireAssigner, type ChangedRoles } from './rules.js';

/** The arguments of an adapter's `changeRoles`, as the caller gave them. */
export interface ChangeCall {
  readonly where: unknown;
  readonly change: unknown;
  readonly model: RespoModel;
  readonly options: unknown;
  /** The options that this adapter takes besides. Unless given, that is `column`. */
  readonly adapterKeys?: readonly string[];
}

interface Request extends Terms {
  readonly where: unknown;
  readonly change: ParsedChange;
  readonly model: RespoModel;
}

/** Changes the roles of one row of `table`, which has every row, on somebody's behalf. */
export async function changeRolesIn(
  table: Table,
  call: ChangeCall,
): Promise<ChangedRoles | undefined> {
  const { where, model, options, adapterKeys = ['column'] } = call;
  const terms = readTerms(options, adapterKeys, model);
  const request = { ...terms, where, model, change: readChange(call.change) };
  // SQLite needs no transaction, since the write has the other rows as its conditions.
  if (table.dialect === 'sqlite') return run(table, request, false);
  const start = (): Promise<ChangedRoles | undefined> => {
    const isMysql = table.dialect === 'mysql';
    const mayBeStale = isMysql && table.isInTransaction;
    // With no other row to judge, compare-and-set will do. That may be in a transaction that we do not know of.
    const alone = request.byRow || request.keep ? undefined : () => run(table, request, isMysql);
    return table.inTransaction((inside) => run(inside, request, mayBeStale), alone);
  };
  // A lock does not keep apart the calls of one transaction, as in a `Promise.all`.
  return table.session ? queued(table.session, start) : start();
}

async function run(
  all: Table,
  request: Request,
  mayBeStale: boolean,
): Promise<ChangedRoles | undefined> {
  const search: Search = {
    all,
    mayBeStale,
    target: oneOf(all, request.where, 'where'),
    actor: request.byRow && oneOf(all, request.byRow.where, 'byRow'),
    keep: keepOf(all, request),
  };
  const check = await all.check();
  if (all.dialect === 'sqlite' && all.isInTransaction) {
    // A transaction that has read cannot wait for another writer, so it takes the write lock first.
    await all.write([], isOneOf(['']), (_, column) => column);
  }

  for (let stalls = 0, last = ''; ;) {
    const judged = await readJudgedRows(search);
    const outcome = await decide(judged, search, request);
    if (!outcome || outcome.added.length + outcome.removed.length === 0) return outcome;

    const { key, cell } = judged.target!;
    const result = outcome.after.join();
    check(cell, result);
    const value = (): string => textLiteral(all.dialect, result);
    if (await search.target.writeRow(key, isOneOf([cell]), value, requiredRowsOf(judged, search)))
      return outcome;
    const seen = JSON.stringify(judged);
    stalls = seen === last ? stalls + 1 : 0;
    last = seen;
    refuseIfStalled(stalls);
  }
}

/** What the change comes to on these rows. Throws if it is refused. */
async function decide(
  { target, actor: row, holder }: JudgedRows,
  { all, keep }: Search,
  request: Request,
): Promise<ChangedRoles | undefined> {
  const { change, model, by } = request;
  const actor = by && row ? actorOf([...by.roles, row.cell].join(), model) : by;
  if (actor) requireAssigner(actor, model);
  if (!target) return undefined;
  const outcome = outcomeOf(target.cell, change, model);
  judge(change, outcome, actor, model);
  if (!holder && keep?.isTakenFrom(target.cell) && (await lockRow(all, keep.among, target.key))) {
    const { role } = request.keep!;
    throw new RespoError(
      'ERR_RESPO_LAST_HOLDER',
      `This would take "${role}" from its last holder. Give it to somebody else first.`,
    );
  }
  return outcome;
}

function oneOf(all: Table, where: unknown, name: string): Table {
  if (where !== 'all') return all.where(where, name);
  throw new RespoError('ERR_RESPO_USAGE', `The ${name} of changeRoles names one row, not 'all'.`);
}

function keepOf(all: Table, { keep, change, model }: Request): Keep | undefined {
  if (!keep) return undefined;
  const holds = (cell: string | string[]): boolean =>
    new RespoClient(cell).hasRole(keep.role, model);
  return {
    among: all.where(keep.among, 'among'),
    condition: roleCondition([keep.role], model),
    holds,
    isTakenFrom: (cell) => holds(cell) && !holds(outcomeOf(cell, change, model).after),
  };
}

/** Where nothing is locked, the write happens only if each row is still selected, with the cell that was judged. */
function requiredRowsOf({ target, actor, holder }: JudgedRows, search: Search): RequiredRow[] {
  if (search.all.dialect !== 'sqlite') return [];
  const pairs = [
    [target, search.target],
    [actor, search.actor],
    [holder, search.keep?.among],
  ] as const;
  return pairs.flatMap(([row, rows]) =>
    row ? { rows: rows!, page: { keys: [row.key], condition: isOneOf([row.cell]), limit: 1 } } : [],
  );
}
