import { Composer, isAlias, isMap, isScalar, isSeq, type CST, type ParsedNode } from 'yaml';
import { NO_DENIAL } from '../denial.js';
import { LIMITS, tooMany } from '../limits.js';
import { quote } from '../printable.js';
import type { Report } from '../report.js';
import type { YamlFault } from './syntax-error.js';
import type { Mapping, Node } from '../tree.js';

const UNCLOSED = /^Missing closing|^Flow .* end with/;

/** Turns `yaml`'s syntax trees into ours, which take a tenth of the memory. */
export class TreeComposer {
  /** The earliest syntax error so far. */
  fault: YamlFault | undefined;
  /** Items composed ahead of their list, by the list's offset. They replace its first item. */
  readonly ahead = new Map<number, Node[]>();
  #values = 0;

  constructor(private readonly report: Report) {}

  /** Notes a syntax error. */
  complain(fault: YamlFault): void {
    if (!this.fault || fault.offset < this.fault.offset) this.fault = fault;
  }

  compose(token: CST.Document): Node {
    // Only the failsafe schema reads `007` and `no` as typed. The check of keys is quadratic in `yaml`.
    const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
    const [document] = composer.compose([token]);
    for (const { code, message, pos } of document!.errors) {
      this.complain({ code, message, offset: pos[0] });
    }
    return this.#convert(document!.contents!);
  }

  #convert(parsed: ParsedNode): Node {
    const at = { offset: parsed.range[0] };
    // A collection takes the memory of several scalars.
    this.#values += 'items' in parsed ? 4 : 1;
    if (this.#values > LIMITS.values) this.report.refuse('limit', at, tooMany('values'));
    // `yaml` reports an open quote or bracket where it gave up, which may be the end of the file.
    if (
      this.fault?.offset === parsed.range[1] &&
      UNCLOSED.test(this.fault.message) &&
      isDelimited(parsed)
    ) {
      this.fault = { ...at, code: 'UNCLOSED', message: 'What is opened here is never closed' };
    }
    let node: Node;
    if (parsed.tag && !/^tag:yaml\.org,2002:(str|seq|map)$/.test(parsed.tag)) {
      // Were tags ignored, `! user.delete` would grant what its writer meant to deny.
      const advice = parsed.tag.startsWith('!')
        ? `, and "!" does not deny.${NO_DENIAL}`
        : '. Remove the tag.';
      const message = `A policy has no use for the YAML tag ${quote(parsed.tag)}${advice}`;
      this.report.error('syntax', at, message);
      node = { kind: 'broken', ...at };
    } else {
      node = this.#untagged(parsed, at.offset);
    }
    if (parsed.anchor) node.anchor = parsed.anchor;
    return node;
  }

  #untagged(parsed: ParsedNode, offset: number): Node {
    if (isAlias(parsed)) return { kind: 'alias', offset, name: parsed.source };
    if (isSeq(parsed)) {
      const items = parsed.items.map((item) => this.#convert(item));
      const ahead = this.ahead.get(offset);
      this.ahead.delete(offset);
      return { kind: 'list', offset, items: ahead ? ahead.concat(items.slice(1)) : items };
    }
    if (isMap(parsed)) {
      const entries: Mapping['entries'] = parsed.items.map(({ key, value }) => [
        this.#convert(key),
        value ? this.#convert(value) : { kind: 'plain', offset: key.range[0], text: '' },
      ]);
      return { kind: 'mapping', offset, entries };
    }
    const kind = parsed.type === 'PLAIN' && !parsed.tag ? 'plain' : 'quoted';
    // `yaml` joins quoted text a character at a time. A search makes V8 free the pieces.
    if (kind === 'quoted') parsed.source.search(/^/);
    return { kind, offset, text: parsed.source };
  }
}

function isDelimited(node: ParsedNode): boolean {
  return isScalar(node) ? node.type!.startsWith('QUOTE') : 'flow' in node;
}
