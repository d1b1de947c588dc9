import { splitCell } from '../../cell.js';
import { lookupOf, type RespoModel } from '../../model.js';
import { roleCondition } from './conditions.js';
import { checkedMerge, merge } from '../column/merge.js';
import type { Sql } from './sql.js';
import { PAGE_SIZE, pagesOf, readPage, rewrite, type Table } from './table.js';

/** Adds a role to, or removes it from, all rows of `table` or none. Resolves to the count of rows changed. */
export async function changeRole(
  table: Table,
  action: 'grant' | 'revoke',
  role: string,
  model: RespoModel,
): Promise<number> {
  const held = roleCondition([role], model, { direct: true });
  const edits = [{ role, add: action === 'grant', lookup: lookupOf(model) }];
  const condition: Sql = action === 'grant' ? (...args) => `NOT ${held(...args)}` : held;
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
  return table.inTransaction(async (inside) => {
    const first = await readPage(inside, { condition, lock: true, limit: PAGE_SIZE });
    if (first.length < PAGE_SIZE) return rewrite(inside, first, change);

    // The transaction may be the caller's, who may catch the error and commit: refuse before any write.
    const rest = { condition, lock: true, after: first.at(-1)!.key };
    for await (const rows of pagesOf(inside, rest)) rows.forEach(({ cell }) => change(cell));
    let total = await rewrite(inside, first, change);
    for await (const rows of pagesOf(inside, rest)) total += await rewrite(inside, rows, change);
    return total;
  });
}
