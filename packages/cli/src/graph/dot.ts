import type { ModelData } from '@respo/core/internal';
import { hierarchyOf } from './hierarchy.js';

/** The hierarchy in Graphviz's language. */
export function dot(data: ModelData): string {
  const { roles, includes, exclusive } = hierarchyOf(data);
  const lines = [
    'node [shape=box, style=rounded, fontname="Helvetica"];',
    ...roles.map(
      ({ name, caption }) => `"${name}"${caption ? ` [label="${name}\\n${text(caption)}"]` : ''};`,
    ),
    ...includes.map(([role, included]) => `"${role}" -> "${included}";`),
    ...exclusive.flatMap((group, index) => [
      `"exclusive ${index}" [label="at most one", shape=hexagon, style=dashed];`,
      ...group.map((role) => `"exclusive ${index}" -> "${role}" [style=dashed, arrowhead=none];`),
    ]),
  ];
  return `digraph roles {\n  ${lines.join('\n  ')}\n}`;
}

/** Graphviz reads escapes and entities in a label. */
function text(label: string): string {
  return label.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
}
