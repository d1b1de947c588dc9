import { ANY_CUSTOM, CLASSIC_ROLE } from '../../../names.js';
import type { Span } from '../../bitmap.js';
import { isDeniedName } from '../../denial.js';
import { Namespace } from './namespace.js';
import type { WrittenRole } from '../read-policy.js';
import type { Report } from '../../report.js';
import type { Text } from '../../tree.js';

const KEEP_ROWS = 'If rows hold a name that you give up, list it under "renamed_from".';

/** A policy's roles, numbered in sorted order, and their former names. */
export class RoleTable {
  readonly names: readonly string[];
  /** What `assigns` can list: those names and, in a policy with `custom_roles`, one more for all custom roles. */
  readonly assignable: readonly string[];
  readonly descriptions: [name: string, text: string][] = [];
  readonly formerNames = new Map<string, { role: number; at: Text }>();
  readonly #namespace: Namespace;
  readonly #indexes: ReadonlyMap<string, number>;
  readonly #spans: ReadonlyMap<string, Span>;

  constructor(
    roles: readonly WrittenRole[],
    private readonly report: Report,
    hasCustom: boolean,
  ) {
    this.#namespace = new Namespace('role', report);
    const good = roles.filter(({ name }) => name && this.#namespace.declare(name));
    this.#namespace.checkConstants(this.#namespace.declared, `Rename one. ${KEEP_ROWS}`);
    this.names = [...this.#namespace.declared.keys()].sort();
    this.#indexes = new Map(this.names.map((name, index) => [name, index]));
    this.assignable = hasCustom ? [...this.names, ANY_CUSTOM] : this.names;
    this.#spans = new Map([
      ...this.assignable.map((name, start) => [name, { start, end: start + 1 }] as const),
      ['*', { start: 0, end: this.assignable.length }],
    ]);
    for (const { name, description, formerNames } of good) {
      if (description) this.descriptions.push([name!.text, description]);
      for (const former of formerNames) this.#declareFormer(former, this.indexOf(name!.text)!);
    }
  }

  /** Whether the policy has only names that format 1 knows. */
  get isClassic(): boolean {
    return [...this.names, ...this.formerNames.keys()].every((name) => CLASSIC_ROLE.test(name));
  }

  /** Reports each role that has the name of one of these permissions. */
  checkApartFrom(permissions: ReadonlyMap<string, Text>): void {
    for (const [name, at] of this.#namespace.declared) {
      const origin = permissions.get(name);
      if (!origin) continue;
      const verb = origin.text === name ? 'declared' : `which comes with "${origin.text}"`;
      const message = `The role "${name}" is also a permission, ${verb} at ${this.report.source.place(origin.offset)}. Rename one. ${KEEP_ROWS}`;
      this.report.error('duplicate', at, message);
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

  /** What a role, or `'*'` for all, stands for in a list of roles to assign. The same name always gives the same object. */
  span(name: Text): Span | undefined {
    const span = this.#spans.get(name.text);
    if (!span) this.#namespace.miss(name);
    return span;
  }

  reportMissing(isPermission: (name: string) => boolean): void {
    this.#namespace.reportMissing(
      () => this.names,
      (name) => {
        if (name === ANY_CUSTOM)
          return ' It stands only under "assigns", in a policy with "custom_roles".';
        const former = this.formerNames.get(name);
        if (former) return ` It is a former name: write "${this.names[former.role]}".`;
        return isPermission(name)
          ? ' It is a permission, and only a role can stand here.'
          : undefined;
      },
    );
  }

  #declareFormer(name: Text, role: number): void {
    if (!this.#namespace.check(name, isDeniedName(name.text, ''))) return;
    if (name.kind === 'plain' && name.text.includes(' ')) {
      const message = `The former name "${name.text}" has a space. If it is several names, put commas between them; if it is one, put it in quotes.`;
      this.report.warn('missing-comma', name, message);
    }
    const current = this.#namespace.declared.get(name.text);
    const other = current ?? this.formerNames.get(name.text)?.at;
    if (!other) {
      this.formerNames.set(name.text, { role, at: name });
      return;
    }
    const fault = current ? 'is also a role, declared' : 'is declared twice: first';
    const message = `The former name "${name.text}" ${fault} at ${this.report.source.place(other.offset)}. A stored name can stand for one role only, so remove this one.`;
    this.report.error('duplicate', name, message);
  }
}
