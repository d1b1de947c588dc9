import { LIMITS, TOO_EXPANDED } from '../limits.js';
import { quote } from '../printable.js';
import type { Report } from '../report.js';
import { isText, type Alias, type Mapping, type Node } from '../tree.js';

/** Puts each anchored value in the place of its aliases, shared and not copied, and applies `<<`. */
export function resolveAliases(root: Node, report: Report): Node {
  /** An anchor has no node while its value is still open. */
  const anchors = new Map<string, { node?: Node; size: number }>();
  /** The fewest characters in which the document so far could be written without aliases. */
  let size = 0;

  function resolve(node: Node): Node {
    if (node.kind === 'alias') return follow(node);
    if (node.anchor === undefined) return descend(node);
    const [anchor, before] = [{ size: 0 }, size];
    anchors.set(node.anchor, anchor);
    descend(node);
    Object.assign(anchor, { node, size: size - before });
    return node;
  }

  function descend(node: Node): Node {
    size += isText(node) ? node.text.length + 1 : 1;
    if (node.kind === 'list') node.items = node.items.map(resolve);
    if (node.kind === 'mapping') {
      node.entries = merged(node.entries.map(([key, value]) => [resolve(key), resolve(value)]));
    }
    return node;
  }

  function follow(alias: Alias): Node {
    const anchor = anchors.get(alias.name);
    if (!anchor?.node) {
      const advice = anchor ? 'stands inside the value that it names.' : withoutAnchor(alias.name);
      report.error('syntax', alias, `The alias ${quote(`*${alias.name}`)} ${advice}`);
      return { kind: 'broken', offset: alias.offset };
    }
    size += anchor.size;
    if (size > LIMITS.bytes) {
      report.refuse('limit', alias, TOO_EXPANDED);
    }
    return isText(anchor.node) ? { ...anchor.node, offset: alias.offset } : anchor.node;
  }

  function withoutAnchor(name: string): string {
    if (/^[.:/*]/.test(name)) {
      return 'names no anchor. A wildcard has one star, at its end, as in "user.*" or "org:*".';
    }
    const nearest = report.nearest(name, [...anchors.keys()]);
    return `names no anchor above it.${nearest ? ` Did you mean "${nearest}"?` : ''}`;
  }

  /** A mapping's own keys win over merged ones, and an earlier merge over a later one. */
  function merged(entries: Mapping['entries']): Mapping['entries'] {
    const isMerge = ([key]: [Node, Node]): boolean => key.kind === 'plain' && key.text === '<<';
    const [merge, second] = entries.filter(isMerge);
    if (!merge) return entries;
    if (second) {
      const message = `The key "<<" is given twice: first at ${report.source.place(merge[0].offset)}. To merge several, write "<<: [*a, *b]".`;
      report.error('duplicate', second[0], message);
    }
    const result = entries.filter((entry) => !isMerge(entry));
    const nameOf = ([key]: [Node, Node]): unknown => (isText(key) ? key.text : key);
    const taken = new Set(result.map(nameOf));
    for (const from of merge[1].kind === 'list' ? merge[1].items : [merge[1]]) {
      if (from.kind === 'mapping') {
        // A key that stands twice in `from` is kept twice, to be reported where it is read.
        for (const entry of from.entries.filter((entry) => !taken.has(nameOf(entry)))) {
          taken.add(nameOf(entry));
          result.push(entry);
        }
      } else if (from.kind !== 'broken') {
        report.error(
          'wrong-type',
          merge[0],
          'The merge key "<<" takes a mapping, or a list of them.',
        );
      }
    }
    return result;
  }

  return resolve(root);
}
