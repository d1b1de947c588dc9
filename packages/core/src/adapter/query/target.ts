import { splitCell } from '../../cell.js';
import { RespoError } from '../../errors.js';
import { lookupOf, type RespoModel } from '../../model.js';
import type { CellCheck } from '../column/check.js';
import type { Store } from './rows/store.js';
import { misfit, type ShapedColumn } from './shape.js';

/** What one call works on. */
export interface Target {
  readonly store: Store;
  readonly model: RespoModel;
  readonly column: ShapedColumn;
  /** The rules of the column and of the table, as far as they are known without asking the database. */
  readonly check: CellCheck;
}

/** `Target.check`. `only` has the roles that may be added. A refusal gets `status`, if a request can cause it. */
export function checkOf(
  column: ShapedColumn,
  model: RespoModel,
  only: ReadonlySet<string> | undefined,
  status?: 400,
): CellCheck {
  const lookup = lookupOf(model);
  const rolesIn = (cell: string): string[] => splitCell(cell).map((name) => lookup.current(name));
  const outsider = (before: string, after: string): string | undefined => {
    if (!only) return undefined;
    const held = new Set(rolesIn(before));
    const role = rolesIn(after).find(
      (each) => !held.has(each) && !only.has(each) && !lookup.isCustom(each),
    );
    return role && `The role "${role}" cannot be given in ${column.name}.`;
  };
  return (before, after) => {
    column.declared?.(before, after);
    const problem = outsider(before, after) ?? misfit(column, before, after);
    if (problem) throw new RespoError('ERR_RESPO_INVALID_VALUE', problem, { status });
  };
}
