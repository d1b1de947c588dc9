import { splitCell } from '../../cell.js';
import { lookupOf, type RespoModel } from '../../model.js';
import { roleCondition } from './conditions.js';
import { checkedMerge, merge } from '../column/merge.js';
import { rethrowConflict, withoutRole, withRole } from './edit-sql.js';
import type { Sql } from './sql.js';
import { refuseIfStalled } from './stalled.js';
import { PAGE_SIZE, pagesOf, readPage, rewrite, type Table } from './table.js';

/** Adds a role to, or removes it from, all rows of `table` or none. Resolves to the count of rows changed. */
export async function grantOrRevoke(
  table: Table,
  action: 'grant' | 'revoke',
  role: string,
  model: RespoModel,
): Promise<number> {
  const held = roleCondition([role], model, { direct: true });
  const isGrant = action === 'grant';
  const edits = [{ role, add: isGrant, lookup: lookupOf(model) }];
  const condition: Sql = isGrant ? (...args) => `NOT ${held(...args)}` : held;
  const check = await table.check();
  const change = (cell: string): string => {
    if (merge(cell, edits) === splitCell(cell).join()) return cell;
    const result = checkedMerge(cell, edits);
    check(cell, result);
    return result;
  };

  if (table.dialect === 'sqlite') {
    // One row needs no transaction, and on SQLite transactions that overlap get in each other's way.
    const rows = await table.read({ condition, limit: 2 });
    if (rows.length < 2) return rewrite(table, rows, change);
  }
  return table.inTransaction(
    (inside) => underLocks(inside, { condition, change }),
    () => {
      const value = isGrant ? withRole(role, model, table.declaredModel) : withoutRole(role, model);
      const statement = inOneStatement(table, { isGrant, condition, change, value });
      return statement.catch((error) => rethrowConflict(error, role));
    },
  );
}

/** Which rows need a change, and what it makes of a cell: in code, which may refuse, and in SQL. */
interface BulkEdit {
  readonly isGrant: boolean;
  readonly condition: Sql;
  readonly change: (cell: string) => string;
  readonly value: Sql;
}

async function underLocks(
  table: Table,
  { condition, change }: Pick<BulkEdit, 'condition' | 'change'>,
): Promise<number> {
  const first = await readPage(table, { condition, lock: true, limit: PAGE_SIZE });
  if (first.length < PAGE_SIZE) return rewrite(table, first, change);

  // The transaction may be the caller's, who may catch the error and commit: refuse before any write.
  const rest = { condition, lock: true, after: first.at(-1)!.key };
  for await (const rows of pagesOf(table, rest)) rows.forEach(({ cell }) => change(cell));
  let total = await rewrite(table, first, change);
  for await (const rows of pagesOf(table, rest)) total += await rewrite(table, rows, change);
  return total;
}

/** With no transaction. The read refuses cleanly, and `value` fails the statement if another writer came between. */
async function inOneStatement(
  table: Table,
  { isGrant, condition, change, value }: BulkEdit,
): Promise<number> {
  for (let total = 0, stalls = 0; ;) {
    let found = 0;
    for await (const rows of pagesOf(table, { condition }))
      found += rows.map(({ cell }) => change(cell)).length;
    // Also if none was found: in a transaction that we do not know of, the read may be out of date.
    const count = await table.write('all', condition, value);
    total += count;
    // Rows that were left out have been changed by others, or the database will not let us write them.
    // A grant that has written stops, since another round could be refused.
    if (count >= found || (isGrant && count > 0)) return total;
    stalls = count > 0 ? 0 : stalls + 1;
    refuseIfStalled(stalls);
  }
}
