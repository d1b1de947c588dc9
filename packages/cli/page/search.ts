import type { Policy } from './policy.js';

/** The permissions and the roles that the table shows. */
export interface Matches {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
}

/**
 * Finds the names that hold, or whose description holds, every word of a query; a comma separates
 * queries. With `hideEmpty`, a search on one side hides what its matches leave empty on the other.
 */
export function search(
  policy: Policy,
  permissionQuery: string,
  roleQuery: string,
  hideEmpty: boolean,
): Matches {
  const matching = (names: readonly string[], query: string): number[] | undefined => {
    const options = query
      .toLowerCase()
      .split(',')
      .flatMap((part) => (part.trim() ? [part.trim().split(/\s+/)] : []));
    if (options.length === 0) return undefined;
    return [...names.keys()].filter((index) => {
      const text = `${names[index]} ${policy.model.describe(names[index]!) ?? ''}`.toLowerCase();
      return options.some((words) => words.every((word) => text.includes(word)));
    });
  };
  const { permissions, roles } = policy.data;
  const [rows, columns] = [matching(permissions, permissionQuery), matching(roles, roleQuery)];
  if (hideEmpty && rows && !columns) {
    const wanted = new Set(rows);
    const granting = [...roles.keys()].filter((role) =>
      policy.grants(role).some((index) => wanted.has(index)),
    );
    return { rows, columns: granting };
  }
  if (hideEmpty && columns && !rows) {
    const granted = new Uint8Array(permissions.length);
    for (const role of columns) for (const index of policy.grants(role)) granted[index] = 1;
    return { rows: [...permissions.keys()].filter((index) => granted[index]), columns };
  }
  return { rows: rows ?? [...permissions.keys()], columns: columns ?? [...roles.keys()] };
}
