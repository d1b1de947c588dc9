import { RespoError, show } from '../../errors.js';

/** Which roles column a call is about. */
export interface ColumnOption {
  /** The property's name. Needed only if there are several roles columns. */
  readonly column?: string;
}

/** The roles column of `owner` that a call names, or its only one. */
export function chooseColumn<Column>(
  owner: string,
  columns: ReadonlyMap<string, Column>,
  name: string | undefined,
): Column {
  const names = [...columns.keys()];
  const column = columns.get(name ?? names[0]!);
  if (column !== undefined && (name !== undefined || names.length === 1)) return column;
  const problem = name === undefined ? 'several roles columns' : `no roles column ${show(name)}`;
  throw new RespoError(
    'ERR_RESPO_USAGE',
    names.length === 0
      ? `${owner} has no roles column.`
      : `${owner} has ${problem}. Pass { column } with one of: ${names.join(', ')}.`,
  );
}
