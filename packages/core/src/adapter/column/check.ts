import { splitCell } from '../../cell.js';
import { lookupOf, type RespoModel } from '../../model.js';

/** A column's own rules: throws if the cell `after` may not be written over `before`. */
export interface CellCheck {
  (before: string, after: string): void;
  /** The model whose rules they are, for a write that has to apply them in SQL. */
  readonly model?: RespoModel | undefined;
}

/**
 * The rule of a column that was declared with a model: a write brings no name that the model lacks, and
 * no conflict. What the row held already may stay. Without a model, any cell passes.
 */
export function modelCheck(options: { readonly model?: RespoModel }): CellCheck {
  if (!('model' in options)) return () => {};
  // `undefined`, as from an import cycle, must not turn the check off.
  const lookup = lookupOf(options.model!);
  const check: CellCheck = (before, after) => {
    const held = new Set(splitCell(before).map((name) => lookup.current(name)));
    const names = splitCell(after);
    const added = names.map((name) => lookup.current(name)).filter((role) => !held.has(role));
    // A column is declared once, for all customers.
    lookup.check(
      added.filter((role) => !lookup.isCustom(role)),
      names,
    );
  };
  return Object.assign(check, { model: options.model });
}

/** Whether a cell passes whatever the row holds, so that there is no need to read it. */
export function passesAlways(check: CellCheck, cell: string): boolean {
  try {
    check('', cell);
    return true;
  } catch {
    return false;
  }
}
