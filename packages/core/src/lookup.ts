import { RespoError, show } from './errors.js';
import type { ModelData } from './model-data.js';
import { nearestName } from './nearest-name.js';
import { unpack } from './packed-set.js';

/** A model's names and sets, indexed. Every rule about what a name means is answered here. */
export class Lookup {
  readonly #roles: Map<unknown, number>;
  readonly #permissions: Map<unknown, number>;
  readonly #formerNames: Map<string, number>;
  readonly #grants: (Int32Array | undefined)[] = [];
  readonly #holds: (Set<number> | undefined)[] = [];

  constructor(readonly data: ModelData) {
    this.#roles = new Map(data.roles.map((name, index) => [name, index]));
    this.#permissions = new Map(data.permissions.map((name, index) => [name, index]));
    this.#formerNames = new Map(data.formerNames);
  }

  isRole(name: unknown): boolean {
    return this.#roles.has(name);
  }

  isPermission(name: unknown): boolean {
    return this.#permissions.has(name);
  }

  /** The index of a role that the program names. */
  role(name: unknown): number {
    return this.#roles.get(name) ?? this.#unknown('ROLE', name, this.data.roles);
  }

  /** The index of a permission that the program names. */
  permission(name: unknown): number {
    return this.#permissions.get(name) ?? this.#unknown('PERMISSION', name, this.data.permissions);
  }

  /** The index of the role that a stored name stands for, if any. */
  stored(name: string): number | undefined {
    return this.#roles.get(name) ?? this.#formerNames.get(name);
  }

  /** The roles that stored names stand for. */
  resolve(names: readonly string[]): number[] {
    return names.map((name) => this.stored(name)).filter((role) => role !== undefined);
  }

  /** Today's name for a stored one. An unknown name stays as it is. */
  current(name: string): string {
    return this.data.roles[this.stored(name) ?? -1] ?? name;
  }

  grants(role: number, permission: number): boolean {
    let bits = this.#grants[role];
    if (!bits) {
      bits = this.#grants[role] = new Int32Array((this.data.permissions.length >> 5) + 1);
      for (const index of unpack(this.data.grants[role]!)) bits[index >> 5]! |= 1 << index;
    }
    return ((bits[permission >> 5]! >> permission) & 1) === 1;
  }

  /** Whether `role` is `other` or includes it. */
  holds(role: number, other: number): boolean {
    return (this.#holds[role] ??= new Set(unpack(this.data.holds[role]!))).has(other);
  }

  /** The sorted permissions that these roles grant between them. */
  permissionsOf(roles: readonly number[]): string[] {
    const indexes = new Set(roles.flatMap((role) => unpack(this.data.grants[role]!)));
    return [...indexes].map((index) => this.data.permissions[index]!).sort();
  }

  /** Two roles of one exclusive group, the first through `role` and the second through `others`. */
  conflict(role: number, others: readonly number[]): [string, string] | undefined {
    for (const group of this.data.exclusive) {
      // The compiler lets no role hold two of one group.
      const mine = group.find((member) => this.holds(role, member));
      if (mine === undefined) continue;
      const theirs = group.find(
        (member) => member !== mine && others.some((other) => this.holds(other, member)),
      );
      if (theirs !== undefined) return [this.data.roles[mine]!, this.data.roles[theirs]!];
    }
    return undefined;
  }

  /** Throws if `role` may not be held together with the stored `names`. */
  checkConstraints(role: string, names: readonly string[]): void {
    const pair = this.conflict(this.role(role), this.resolve(names));
    if (pair) {
      throw new RespoError(
        'ERR_RESPO_CONSTRAINT',
        `Cannot add role "${role}": nobody may hold both "${pair[0]}" and "${pair[1]}".`,
      );
    }
  }

  #unknown(kind: 'ROLE' | 'PERMISSION', name: unknown, names: readonly string[]): never {
    const nearest = typeof name === 'string' && nearestName(this.current(name), names);
    throw new RespoError(
      `ERR_RESPO_UNKNOWN_${kind}`,
      `Unknown ${kind.toLowerCase()} ${show(name)}.${nearest ? ` Did you mean "${nearest}"?` : ''}`,
    );
  }
}
