import { FAILSAFE_SCHEMA, loadAll, Type, type State } from 'js-yaml';
import { RespoError } from '../../errors.js';
import { LIMITS, TOO_DEEP, tooMany } from '../limits.js';
import type { Report } from '../report.js';

/** A text, as far as the survey needs to know it. */
export interface Skimmed {
  readonly documents: readonly unknown[];
  /** The text with `[]` in the place of each list. */
  readonly outsideLists: string;
}

/**
 * Reads a text with `js-yaml`, which is many times as fast as `yaml` but keeps no places. Gives nothing
 * for a text that it cannot read, and refuses one that would fill the memory or the stack.
 */
export function skim(text: string, report: Report): Skimmed | undefined {
  /** The open values: where each starts, where its first part does, and how many parts it has. */
  const open: { start: number; first: number; parts: number }[] = [];
  /** The start and the end of each list that is in no other so far. */
  const cuts: number[] = [];
  let [values, furthest, textEnd] = [0, 0, 0];
  let last: unknown;

  // It reads some values twice, or within a value that proves to be the same, in case they are a key.
  const listener = (event: string, { position: offset, kind, result }: State): void => {
    if (event === 'open') {
      const parent = open.at(-1);
      if (parent && parent.parts++ === 0) parent.first = offset;
      // Millions of keys would be slow to read here too. Each part is two tokens at least.
      if (
        parent?.parts === LIMITS.tokens / 2 &&
        !opensList(text.slice(parent.start, parent.first))
      ) {
        report.refuse('limit', { offset }, tooMany('tokens'));
      }
      open.push({ start: offset, first: offset, parts: 0 });
      if (open.length > 4 * LIMITS.depth) report.refuse('limit', { offset }, TOO_DEEP);
      last = undefined;
      return;
    }
    const { start } = open.pop()!;
    if (result === last) return;
    last = result;
    if (kind && offset > furthest) {
      furthest = offset;
      values += kind === 'scalar' ? 1 : 4;
      if (values > LIMITS.values) report.refuse('limit', { offset }, tooMany('values'));
    }
    // The comments and blank lines after a list of dashes are no part of it.
    if (kind === 'scalar' || !/\s/.test(text[offset - 1]!)) textEnd = offset;
    if (kind !== 'sequence') return;
    while (cuts.at(-2)! >= start) cuts.length -= 2;
    cuts.push(start, textEnd > start ? textEnd : offset);
  };
  const anyTag = (['scalar', 'sequence', 'mapping'] as const).map(
    (kind) => new Type('', { kind, multi: true }),
  );
  const schema = FAILSAFE_SCHEMA.extend(anyTag);
  // With `json`, a key may stand twice.
  const options = { schema, json: true, maxDepth: Infinity, listener };

  try {
    const documents = loadAll(text, null, options);
    const parts: string[] = [];
    for (let at = 0; at <= cuts.length; at += 2) parts.push(text.slice(cuts[at - 1], cuts[at]));
    return { documents, outsideLists: parts.join(' []') };
  } catch (error) {
    if (error instanceof RespoError) throw error;
    return undefined;
  }
}

/** Whether what stands before the first part of a collection may make it a list. */
function opensList(opening: string): boolean {
  return /[[-]/.test(opening.replace(/(^|\s)#.*/g, ''));
}
