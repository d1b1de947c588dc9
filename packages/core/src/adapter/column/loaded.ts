import { RespoClient } from '../../client.js';
import { originOf, type Loaded } from '../../origin.js';
import { readCell } from './codec.js';

/** For an ORM with no save: reads a column's values into clients that are known to be loaded. */
export function loaderOf(column: object): (value: unknown) => RespoClient {
  const origin: Loaded = { kind: 'loaded', column, edited() {} };
  return (value) => new RespoClient(readCell(value), origin);
}

/** The `column` for which `loaderOf` made a client. */
export function loadedFrom(value: unknown): object | undefined {
  const origin = originOf(value);
  return origin?.kind === 'loaded' ? origin.column : undefined;
}

/** Whether a value may show roles that have been revoked since: a client that any ORM loaded, or a clone. */
export function mayBeStale(value: unknown): boolean {
  const kind = originOf(value)?.kind;
  return kind === 'tracked' || kind === 'loaded' || kind === 'copy';
}
