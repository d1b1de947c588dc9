import { RespoError, show } from '../../errors.js';

/**
 * Refuses a `where` with a part that an ORM would drop, since what is left may match every row.
 * `operandsOf` gives the values inside one of the ORM's own operators, and nothing for any other object.
 */
export function checkWhere(
  where: unknown,
  operandsOf: (value: object) => readonly unknown[] | undefined,
): void {
  const seen = new Set<unknown>();
  const visit = (value: unknown, path: string): void => {
    if (value === undefined || value === null) refuseWhere(`holds ${show(value)} at ${path}`);
    if (typeof value !== 'object' || seen.has(value)) return;
    if (value instanceof Date || ArrayBuffer.isView(value)) return;
    seen.add(value);
    const operands = operandsOf(value) ?? (Array.isArray(value) ? (value as unknown[]) : undefined);
    if (operands) {
      for (const [index, operand] of operands.entries()) visit(operand, `${path}[${index}]`);
      return;
    }
    const keys = Reflect.ownKeys(value);
    if (keys.length === 0) refuseWhere(`has no condition at ${path}`);
    for (const key of keys) visit(Reflect.get(value, key), `${path}.${String(key)}`);
  };
  if (typeof where !== 'object') refuseWhere(`is ${show(where)}`);
  visit(where, 'where');
}

/** Throws for a `where` that cannot be trusted to name the rows that were meant. */
export function refuseWhere(problem = 'yields no SQL condition'): never {
  throw new RespoError(
    'ERR_RESPO_USAGE',
    `The where ${problem}, so it could match rows that were not meant. Pass 'all' for every row.`,
  );
}
