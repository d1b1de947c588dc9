import type { ModelData } from '../model-data.js';
import { unpack, type PackedSet } from '../sets/packed-set.js';

/** What a policy says of custom roles. All the models that `withCustomRoles` makes of it share this. */
export class Bound {
  /** The most that a custom role may have. */
  readonly permissions: ReadonlySet<number>;
  /** The roles that assign custom roles. */
  readonly assigners: ReadonlySet<number>;
  readonly #givable = new Map<PackedSet, ReadonlySet<number>>();

  constructor(private readonly data: ModelData) {
    const [permissions, assigners] = data.custom!;
    this.permissions = new Set(unpack(permissions));
    this.assigners = new Set(unpack(assigners));
  }

  /** All that is granted by the roles which one of the policy's roles assigns. */
  givableBy(role: number): ReadonlySet<number> {
    const { assigns, grants } = this.data;
    const given = assigns![role]!;
    if (!this.#givable.has(given)) {
      this.#givable.set(given, new Set(unpack(given).flatMap((each) => unpack(grants[each]!))));
    }
    return this.#givable.get(given)!;
  }
}
