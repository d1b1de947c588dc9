import type { Report } from './report.js';

/** The report for programs. */
export function auditJson({ result, column, shape, conversion, unkept }: Report): object {
  const { statements = [], obstacles = [] } = (shape !== 'cell' && conversion) || {};
  return {
    ...result,
    type: column.type,
    ...(statements.length > 0 && { convert: statements }),
    ...(unkept.rows > 0 && {
      unconvertible: { rows: unkept.rows, values: Object.fromEntries(unkept.values) },
    }),
    ...(obstacles.length > 0 && { obstacles }),
  };
}
