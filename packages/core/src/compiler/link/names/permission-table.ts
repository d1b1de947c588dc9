import { constantOf } from '../../../names.js';
import type { Span } from '../../bitmap.js';
import { Namespace } from './namespace.js';
import type { Declaration } from '../read-policy.js';
import type { Report } from '../../report.js';
import type { Text } from '../../tree.js';

/** A policy's permissions, numbered in sorted order, in which each collection lies together. */
export class PermissionTable {
  readonly names: readonly string[];
  readonly descriptions: [name: string, text: string][] = [];
  readonly namespace: Namespace;
  readonly #spans = new Map<string, Span>();
  readonly #wildcards = new Map<string, { start: number; end: number }>();

  constructor(
    declarations: readonly Declaration[],
    private readonly report: Report,
  ) {
    this.namespace = new Namespace('permission', report);
    /** Each name with the declaration that brings it about. */
    const origins = new Map<string, Text>();
    for (const { name, description } of declarations) {
      if (!name || !this.namespace.declare(name)) continue;
      if (description) this.descriptions.push([name.text, description]);
      origins.set(name.text, name);
      const all = `${collectionOf(name.text)}.all`;
      if (!origins.has(all)) origins.set(all, name);
    }
    this.#checkConstants(origins);
    this.names = [...origins.keys()].sort();
    this.names.forEach((name, start) => {
      this.#spans.set(name, { start, end: start + 1 });
      const wildcard = `${collectionOf(name)}.*`;
      const span = this.#wildcards.get(wildcard) ?? { start, end: start };
      span.end++;
      this.#wildcards.set(wildcard, span);
    });
  }

  /** The index of the one permission that `name` must be. */
  one(name: Text): number | undefined {
    if (this.#wildcards.has(name.text)) return void this.namespace.check(name);
    return this.span(name)?.start;
  }

  /** What a permission or a wildcard stands for. The same name always gives the same object. */
  span(name: Text): Span | undefined {
    const span = this.#spans.get(name.text) ?? this.#wildcards.get(name.text);
    if (!span) this.namespace.miss(name);
    return span;
  }

  reportMissing(): void {
    const wildcards = [...this.#wildcards.keys()];
    this.namespace.reportMissing((name) =>
      this.report.suggest(name, name.endsWith('*') ? wildcards : this.names),
    );
  }

  #checkConstants(origins: ReadonlyMap<string, Text>): void {
    const owners = new Map<string, string>();
    for (const [name, origin] of origins) {
      // Only a name with an underscore beside the dot, or with two in a row, can share a constant.
      if (!/[_.]{2}/.test(name)) continue;
      const constant = constantOf(name);
      const owner = owners.get(constant);
      if (owner === undefined) owners.set(constant, name);
      else {
        const place = this.report.source.place(origins.get(owner)!.offset);
        const message = `"${name}" and "${owner}" (${place}) would both be the constant ${constant}. Rename one.`;
        this.report.error('constant-clash', origin, message);
      }
    }
  }
}

/** The part of a permission's name before the dot. */
export function collectionOf(permission: string): string {
  return permission.slice(0, permission.indexOf('.'));
}
