import type { Bitmap, Span } from '../bitmap.js';

/** Applies a policy's principles, which may form cycles and chains of any length. */
export class Principles {
  readonly #implied: (readonly Span[] | undefined)[];
  /** For each permission, the first from there on that has a principle. */
  readonly #nextWhen: Int32Array;

  constructor(principles: ReadonlyMap<number, readonly Span[]>, count: number) {
    this.#implied = Array.from({ length: count }, (_, index) => principles.get(index));
    this.#nextWhen = new Int32Array(count + 1).fill(count);
    for (let index = count - 1; index >= 0; index--) {
      this.#nextWhen[index] = this.#implied[index] ? index : this.#nextWhen[index + 1]!;
    }
  }

  /** Adds permissions, and all that they imply, to a set that has all that its own imply. */
  grant(grants: Bitmap, own: readonly Span[]): void {
    const [nextWhen, pending, expanded] = [this.#nextWhen, [own], new Set<Span>()];
    while (pending.length > 0) {
      for (const span of pending.pop()!) {
        if (span.end - span.start > 1) {
          if (expanded.has(span)) continue;
          expanded.add(span);
        }
        for (let when = nextWhen[span.start]!; when < span.end; when = nextWhen[when + 1]!) {
          if (!grants.has(when)) pending.push(this.#implied[when]!);
        }
        grants.addSpan(span);
      }
    }
  }
}
