import type { Written } from '../column/tracker.js';

/** The role changes that the open transaction of one connection has written, in order. */
export class Journal {
  #entries: Entry[] = [];
  #savepoints: { name: string; mark: number }[] = [];
  #rollbacks = 0;
  /** Set on Postgres from an error to the next statement that succeeds. A COMMIT then keeps nothing. */
  isAborted = false;

  constructor(public isOpen: boolean) {}

  /** Whether there is a write whose fate is still to be decided. */
  get hasWrites(): boolean {
    return this.#entries.length > 0;
  }

  /**
   * To be called before a statement is sent; what it returns takes the write afterwards. A rollback can
   * come between the two, as when another row of a batch fails.
   */
  recorder(): (written: Written) => void {
    const rollbacks = this.#rollbacks;
    return (written) => {
      const entry = { written, undone: false };
      if (rollbacks !== this.#rollbacks) undo(entry);
      if (this.isOpen) this.#entries.push(entry);
      else if (!entry.undone) written.commit();
    };
  }

  savepoint(name: string): void {
    this.#savepoints.push({ name, mark: this.#entries.length });
  }

  release(name: string): void {
    this.#savepoints.splice(Math.max(this.#indexOf(name), 0));
  }

  /** Makes all that was written since a savepoint pending again. One that we never saw came first. */
  rollbackTo(name: string): void {
    const index = this.#indexOf(name);
    this.#undo(this.#entries.splice(this.#savepoints[index]?.mark ?? 0));
    this.#savepoints.splice(index + 1);
  }

  rollback(): void {
    this.#undo(this.#close());
  }

  commit(): void {
    for (const { written } of this.#close()) written.commit();
  }

  /** Makes all pending again, as the transaction seems lost. If it commits after all, that counts. */
  doubt(): void {
    this.#undo(this.#entries);
  }

  /** Of two savepoints with one name, a database means the later. */
  #indexOf(name: string): number {
    return this.#savepoints.findLastIndex((each) => each.name === name);
  }

  #undo(entries: readonly Entry[]): void {
    this.#rollbacks++;
    entries.toReversed().forEach(undo);
  }

  #close(): Entry[] {
    this.isOpen = false;
    this.#savepoints = [];
    return this.#entries.splice(0);
  }
}

interface Entry {
  readonly written: Written;
  undone: boolean;
}

function undo(entry: Entry): void {
  if (!entry.undone) entry.written.rollback();
  entry.undone = true;
}

/** `Journal.recorder`. With no journal there is no transaction, and a write is committed at once. */
export function recorder(journal: Journal | undefined): (written: Written) => void {
  return journal?.recorder() ?? ((written) => written.commit());
}
