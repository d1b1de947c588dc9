import { ANY_CUSTOM, constantOf, type ModelData } from '@respo/core/internal';
import { hierarchyOf } from './hierarchy.js';

/** The hierarchy as a Mermaid flowchart. */
export function mermaid(data: ModelData): string {
  const { roles, includes, exclusive, assigns, assignsAll } = hierarchyOf(data);
  const lines = [
    ...roles.map(
      ({ name, caption }) =>
        `${idOf(name)}["${text(name)}${caption ? `<br>${text(caption)}` : ''}"]`,
    ),
    ...includes.map(([role, included]) => `${idOf(role)} --> ${idOf(included)}`),
    ...exclusive.flatMap((group, index) => [
      `exclusive_${index}{{"at most one"}}`,
      ...group.map((role) => `exclusive_${index} -.- ${idOf(role)}`),
    ]),
    ...assigns.map(([role, given]) => `${idOf(role)} -. assigns .-> ${idOf(given)}`),
    ...(assignsAll.length > 0 ? ['every_role(["every role"])'] : []),
    ...assignsAll.map((role) => `${idOf(role)} -. assigns .-> every_role`),
  ];
  return ['flowchart TD', ...lines].join('\n  ');
}

/** No two roles have one constant. The prefix is there since `end` and `default` are keywords. */
function idOf(role: string): string {
  return role === ANY_CUSTOM ? 'custom_roles' : `role_${constantOf(role).toLowerCase()}`;
}

/** A label is read as Mermaid, as Markdown and as HTML, so all punctuation that could count is a code. */
function text(label: string): string {
  // Codes stop neither `$$`, a formula, nor `fa:fa-`, an icon. A space of no width inside them does.
  return label
    .replace(/\$(?=\$)|:(?=fa-)/g, '$&\u200b')
    .replace(
      /(?<![a-z0-9])_|_(?![a-z0-9])|[!-+\-/:-@[-^`{-~\u200b]|(?<=^\d+)\.| (?=TB|BT|RL|LR|TD)/g,
      (character) => `#${character.charCodeAt(0)};`,
    );
}
