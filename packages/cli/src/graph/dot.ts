import type { ModelData } from '@respo/core/internal';
import { hierarchyOf } from './hierarchy.js';

const ASSIGNS =
  'label="assigns", style=dotted, arrowhead=vee, color="#3451d1", fontcolor="#3451d1", fontname="Helvetica", fontsize=10';

/** The hierarchy in Graphviz's language. */
export function dot(data: ModelData): string {
  const { roles, includes, exclusive, assigns, assignsAll } = hierarchyOf(data);
  // A role may be named `exclusive 0`, but no name holds a `#`.
  const hub = roles.some(({ name }) => name.startsWith('exclusive ')) ? '#exclusive' : 'exclusive';
  const lines = [
    'node [shape=box, style=rounded, fontname="Helvetica"];',
    ...roles.map(
      ({ name, caption }) => `"${name}"${caption ? ` [label="${name}\\n${text(caption)}"]` : ''};`,
    ),
    ...includes.map(([role, included]) => `"${role}" -> "${included}";`),
    ...exclusive.flatMap((group, index) => [
      `"${hub} ${index}" [label="at most one", shape=hexagon, style=dashed];`,
      ...group.map((role) => `"${hub} ${index}" -> "${role}" [style=dashed, arrowhead=none];`),
    ]),
    // Only includes set the ranks, so that a role stays above those that it includes.
    ...assigns.map(([role, given]) => `"${role}" -> "${given}" [${ASSIGNS}, constraint=false];`),
    ...(assignsAll.length > 0 ? ['"*" [label="every role", shape=ellipse, style=dotted];'] : []),
    ...assignsAll.map((role) => `"${role}" -> "*" [${ASSIGNS}];`),
  ];
  return `digraph roles {\n  ${lines.join('\n  ')}\n}`;
}

/** Graphviz reads escapes and entities in a label. */
function text(label: string): string {
  return label.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
}
