import { RespoClient } from '../../client.js';
import { parseCell, type ParsedCell } from '../../parsed-cell.js';
import { originOf, readCell } from './codec.js';
import { expectedOf, isTracked } from './expected.js';
import { tidyOf } from './tidy.js';

/** An origin that remembers no edits, and so costs less than a tracker. */
class Loaded {
  constructor(
    readonly column: object,
    readonly cell: string,
  ) {}

  read(): ParsedCell {
    return parseCell(this.cell);
  }

  edited(): void {}
}

/** For an ORM with no save: reads a column's values into clients that are known to be loaded. */
export function loaderOf(column: object): (value: unknown) => RespoClient {
  return (value) => {
    const cell = tidyOf(readCell(value));
    return new RespoClient(cell, new Loaded(column, cell));
  };
}

/** The `column` for which `loaderOf` made a client. */
export function loadedFrom(value: unknown): unknown {
  return (originOf(value) as { column?: unknown } | undefined)?.column;
}

/** Whether a value may show roles that have been revoked since: a client that any ORM loaded, or a clone. */
export function mayBeStale(value: unknown): boolean {
  return isTracked(value) || expectedOf(value) !== undefined;
}
