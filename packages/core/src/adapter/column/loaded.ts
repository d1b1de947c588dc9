import { RespoClient, type Origin } from '../../client.js';
import { originOf, readCell } from './codec.js';
import { expectedOf, isTracked } from './expected.js';

/**
 * For an ORM with no save: reads a column's values into clients that are known to be loaded, and remember no
 * edits. They all share one origin, which costs less than a tracker for each.
 */
export function loaderOf(column: object): (value: unknown) => RespoClient {
  const origin: Origin & { column: object } = { column, edited() {} };
  return (value) => new RespoClient(readCell(value), origin);
}

/** The `column` for which `loaderOf` made a client. */
export function loadedFrom(value: unknown): unknown {
  return (originOf(value) as { column?: unknown } | undefined)?.column;
}

/** Whether a value may show roles that have been revoked since: a client that any ORM loaded, or a clone. */
export function mayBeStale(value: unknown): boolean {
  return isTracked(value) || expectedOf(value) !== undefined;
}
