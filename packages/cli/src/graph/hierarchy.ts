import { Assignments, printable, unpack, type ModelData } from '@respo/core/internal';

const CAPTION_LENGTH = 60;

/** What a drawing shows, by name. */
export interface Hierarchy {
  /** A caption is the start of the description, on one line. */
  readonly roles: readonly { name: string; caption: string | undefined }[];
  readonly includes: readonly (readonly [role: string, included: string])[];
  readonly exclusive: readonly (readonly string[])[];
  /** Without what a role assigns through an include, or has under `assignsAll`. */
  readonly assigns: readonly (readonly [role: string, given: string])[];
  /** The roles that assign every role, and not through an include. Each gets one line for that. */
  readonly assignsAll: readonly string[];
}

/** The roles of a model and the lines between them. */
export function hierarchyOf(data: ModelData): Hierarchy {
  const descriptions = new Map(data.descriptions);
  const nameOf = (role: number): string => data.roles[role]!;
  const assignments = Assignments.of(data);
  const assigns: [string, string][] = [];
  const assignsAll: string[] = [];
  data.roles.forEach((name, role) => {
    const added = assignments?.added(role);
    if (!added) return;
    if (assignments!.assignsAll(role)) assignsAll.push(name);
    else for (const given of unpack(added)) assigns.push([name, nameOf(given)]);
  });
  return {
    roles: data.roles.map((name) => ({ name, caption: captionOf(descriptions.get(name)) })),
    includes: data.roles.flatMap((name, role) =>
      unpack(data.includes[role]!).map((included) => [name, nameOf(included)] as const),
    ),
    exclusive: data.exclusive.map((group) => group.map(nameOf)),
    assigns,
    assignsAll,
  };
}

function captionOf(description: string | undefined): string | undefined {
  if (description === undefined) return undefined;
  const characters = [...description.replace(/\s+/g, ' ').slice(0, 4 * CAPTION_LENGTH)];
  return printable(
    characters.slice(0, CAPTION_LENGTH).join('') + (characters.length > CAPTION_LENGTH ? '…' : ''),
  );
}
