import { printable, unpack, type ModelData } from '@respo/core/internal';

const CAPTION_LENGTH = 60;

/** What a drawing shows, by name. */
export interface Hierarchy {
  /** A caption is the start of the description, on one line. */
  readonly roles: readonly { name: string; caption: string | undefined }[];
  readonly includes: readonly (readonly [role: string, included: string])[];
  readonly exclusive: readonly (readonly string[])[];
}

/** The roles of a model and the lines between them. */
export function hierarchyOf(data: ModelData): Hierarchy {
  const descriptions = new Map(data.descriptions);
  const nameOf = (role: number): string => data.roles[role]!;
  return {
    roles: data.roles.map((name) => ({ name, caption: captionOf(descriptions.get(name)) })),
    includes: data.roles.flatMap((name, role) =>
      unpack(data.includes[role]!).map((included) => [name, nameOf(included)] as const),
    ),
    exclusive: data.exclusive.map((group) => group.map(nameOf)),
  };
}

function captionOf(description: string | undefined): string | undefined {
  if (description === undefined) return undefined;
  const characters = [...description.replace(/\s+/g, ' ').slice(0, 4 * CAPTION_LENGTH)];
  return printable(
    characters.slice(0, CAPTION_LENGTH).join('') + (characters.length > CAPTION_LENGTH ? '…' : ''),
  );
}
