import { Namespace } from './namespace.js';
import type { WrittenRole } from '../read-policy.js';
import type { Report } from '../../report.js';
import type { Text } from '../../tree.js';

/** A policy's roles, numbered in sorted order, and their former names. */
export class RoleTable {
  readonly names: readonly string[];
  readonly descriptions: [name: string, text: string][] = [];
  readonly formerNames = new Map<string, { role: number; at: Text }>();
  readonly #namespace: Namespace;
  readonly #indexes: ReadonlyMap<string, number>;

  constructor(
    roles: readonly WrittenRole[],
    private readonly report: Report,
  ) {
    this.#namespace = new Namespace('role', report);
    const good = roles.filter(({ name }) => name && this.#namespace.declare(name));
    this.names = [...this.#namespace.declared.keys()].sort();
    this.#indexes = new Map(this.names.map((name, index) => [name, index]));
    for (const { name, description, formerNames } of good) {
      if (description) this.descriptions.push([name!.text, description]);
      for (const former of formerNames) this.#declareFormer(former, this.indexOf(name!.text)!);
    }
  }

  indexOf(name: string): number | undefined {
    return this.#indexes.get(name);
  }

  /** The index of a role that the policy uses. */
  one(name: Text): number | undefined {
    const index = this.indexOf(name.text);
    if (index === undefined) this.#namespace.miss(name);
    return index;
  }

  reportMissing(): void {
    this.#namespace.reportMissing((name) => {
      const former = this.formerNames.get(name);
      return former
        ? ` It is a former name: write "${this.names[former.role]}".`
        : this.report.suggest(name, this.names);
    });
  }

  #declareFormer(name: Text, role: number): void {
    if (!this.#namespace.check(name)) return;
    const current = this.#namespace.declared.get(name.text);
    const other = current ?? this.formerNames.get(name.text)?.at;
    if (!other) {
      this.formerNames.set(name.text, { role, at: name });
      return;
    }
    const fault = current ? 'is also a role, declared' : 'is declared twice: first';
    const message = `The former name "${name.text}" ${fault} at ${this.report.source.place(other.offset)}. A stored name can stand for one role only.`;
    this.report.error('duplicate', name, message);
  }
}
