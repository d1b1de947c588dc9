import type { Written } from '../column/tracker.js';

/** The role changes that one transaction has written, in order. */
export class Journal {
  readonly #entries: Written[] = [];

  /** A place to roll back to, for a savepoint that begins now. */
  get mark(): number {
    return this.#entries.length;
  }

  add(written: Written): void {
    this.#entries.push(written);
  }

  /** Makes all that was written since `mark` pending again. */
  rollback(mark = 0): void {
    for (const written of this.#entries.splice(mark).reverse()) written.rollback();
  }

  commit(): void {
    for (const written of this.#entries.splice(0)) written.commit();
  }
}

/** Leaves a write to its transaction's journal. With no transaction, it is committed already. */
export function record(written: Written, journal: Journal | undefined): void {
  if (journal) journal.add(written);
  else written.commit();
}
