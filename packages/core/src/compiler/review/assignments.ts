import type { ModelData } from '../../model-data.js';
import { unpack, type PackedSet } from '../../sets/packed-set.js';
import { Bitmap } from '../bitmap.js';

/** Who assigns whom in a model, for what lists or draws it. Roles are indexes. */
export class Assignments {
  readonly #sets: readonly { readonly bits: Bitmap; readonly size: number }[];
  readonly #includes: readonly PackedSet[];

  /** Nothing if the policy has no `assigns`. */
  static of({ assigns, includes }: ModelData): Assignments | undefined {
    return assigns && new Assignments(assigns, includes);
  }

  private constructor(assigns: readonly PackedSet[], includes: readonly PackedSet[]) {
    // Thousands of roles may have one list, as with `'*'`.
    const distinct = new Map(
      [...new Set(assigns)].map((set) => {
        const roles = unpack(set);
        return [set, { bits: Bitmap.of(roles, assigns.length), size: roles.length }];
      }),
    );
    this.#sets = assigns.map((set) => distinct.get(set)!);
    this.#includes = includes;
  }

  can(role: number, given: number): boolean {
    return this.#sets[role]!.bits.has(given);
  }

  /** Whether a role can assign every role. A model does not say if that is by `'*'` or by name. */
  assignsAll(role: number): boolean {
    return this.#sets[role]!.size === this.#sets.length;
  }

  /** The roles that a role can assign. */
  assignable(role: number): number[] {
    return unpack(this.#sets[role]!.bits.pack());
  }

  /** The roles that can assign a role. */
  assigners(given: number): number[] {
    const found: number[] = [];
    for (let role = 0; role < this.#sets.length; role++)
      if (this.can(role, given)) found.push(role);
    return found;
  }

  /** The roles that a role can assign, and none that it includes can. */
  added(role: number): PackedSet {
    const rest = new Bitmap(this.#sets.length);
    rest.addAll(this.#sets[role]!.bits);
    for (const included of unpack(this.#includes[role]!))
      rest.removeAll(this.#sets[included]!.bits);
    return rest.pack();
  }
}
