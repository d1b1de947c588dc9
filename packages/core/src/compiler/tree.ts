/** Anything that a diagnostic can point at. A `Source` turns the offset into a place. */
export interface Located {
  readonly offset: number;
}

interface Anchored extends Located {
  anchor?: string;
}

/** A scalar, as typed. Only an unquoted one is `plain`, and so may stand for nothing. */
export interface Text extends Anchored {
  readonly kind: 'plain' | 'quoted';
  readonly text: string;
}

export interface List extends Anchored {
  readonly kind: 'list';
  items: Node[];
}

export interface Mapping extends Anchored {
  readonly kind: 'mapping';
  entries: [key: Node, value: Node][];
}

/** Stands in a tree only until `resolveAliases` has run. */
export interface Alias extends Anchored {
  readonly kind: 'alias';
  readonly name: string;
}

/** A value whose fault has been reported, and of which nothing more is to be said. */
export interface Broken extends Anchored {
  readonly kind: 'broken';
}

/** A policy's document, whether it came from YAML or from an object. */
export type Node = Text | List | Mapping | Alias | Broken;

/** Whether a node is a scalar. */
export function isText(node: Node): node is Text {
  return node.kind === 'plain' || node.kind === 'quoted';
}

/** Whether a node is one of YAML's ways to write nothing. */
export function isNothing(node: Node): node is Text & { kind: 'plain' } {
  return node.kind === 'plain' && /^(|~|null|Null|NULL)$/.test(node.text);
}
