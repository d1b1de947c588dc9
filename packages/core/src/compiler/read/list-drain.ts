import { Parser, type CST } from 'yaml';
import type { TreeComposer } from './compose.js';
import { LIMITS, tooMany } from '../limits.js';
import type { Report } from '../report.js';
import type { List } from '../tree.js';

export const LEXEMES_PER_DRAIN = 2048;

type ListToken = CST.BlockSequence | CST.FlowCollection;

/**
 * `yaml` builds the syntax tree of a whole document before it composes any of it, at some 60 bytes of
 * memory for each byte of text. This takes the finished items out of the lists that the parser has
 * open and composes them at once, with all of `yaml`'s checks, so that the tree stays small.
 */
export class ListDrain {
  /** The offset at each call, unless what lay there has been drained since: a measure of the tree. */
  readonly #held: number[] = [];

  constructor(
    private readonly parser: Parser,
    private readonly composer: TreeComposer,
    private readonly report: Report,
  ) {}

  /** To be called after every `LEXEMES_PER_DRAIN` lexemes. */
  drain(): void {
    const { stack, offset } = this.parser;
    stack.forEach((token, depth) => {
      if (!isList(token)) return;
      this.#drain(token);
      if (depth === 2) this.#checkSection(token, stack[1] as CST.BlockMap | ListToken);
    });
    if (this.#held.push(offset) * LEXEMES_PER_DRAIN > LIMITS.tokens) {
      this.report.refuse('limit', { offset }, tooMany('tokens'));
    }
  }

  #drain(list: ListToken): void {
    const items: CST.CollectionItem[] = list.items;
    // The parser may still change the last two.
    const end = items.length - 2;
    if (end < 2) return;
    const { offset, indent } = list;
    const marker = <Type extends string>(
      type: Type,
      source: string,
    ): Omit<CST.SourceToken, 'type'> & { type: Type } => ({ type, source, offset, indent });
    // The first item of a list in brackets has no comma, so something must stay in its place.
    const start = list.type === 'block-seq' ? [marker('seq-item-ind', '-')] : [];
    const taken = items.splice(0, end, { start, value: marker('scalar', '_') });
    // Likewise the last item, which may be empty where no other may.
    taken.push({
      start: list.type === 'block-seq' ? start : [marker('comma', ',')],
      value: marker('scalar', '_'),
    });
    const batch = { ...list, items: taken, end: [marker('flow-seq-end', ']')] } as ListToken;

    // Only as it closes a list in brackets does the parser settle which items are keys.
    const closer = new Parser();
    closer.stack.push({ type: 'document', offset, start: [] }, batch);
    const [document] = closer.end();

    const { ahead } = this.composer;
    const earlier = ahead.get(offset);
    ahead.delete(offset);
    const nodes = (this.composer.compose(document as CST.Document) as List).items.slice(
      earlier ? 1 : 0,
      -1,
    );
    const all = earlier ?? [];
    for (const node of nodes) all.push(node);
    ahead.set(offset, all);
    while (this.#held.at(-1)! > offset) this.#held.pop();
  }

  /** Refuses a section that is too long without reading the rest of it. */
  #checkSection(list: ListToken, parent: { items: CST.CollectionItem[] }): void {
    const key = parent.items.at(-1)!.key;
    const name = key && 'source' in key ? key.source.replace(/["']/g, '') : undefined;
    if (name !== 'roles' && name !== 'permissions') return;
    const excess = this.composer.ahead.get(list.offset)?.[LIMITS[name]];
    if (excess) this.report.refuse('limit', excess, tooMany(name));
  }
}

function isList(token: CST.Token): token is ListToken {
  return (
    token.type === 'block-seq' || (token.type === 'flow-collection' && token.start.source === '[')
  );
}
