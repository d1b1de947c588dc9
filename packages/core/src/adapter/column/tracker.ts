import { clientInternals, RespoClient, type Edit } from '../../client.js';
import { isClient } from './codec.js';
import { checkedMerge, merge } from './merge.js';
import { netEffect, without, type Step } from './steps.js';

/** A write that a transaction has yet to keep or undo. */
export interface Written {
  commit(): void;
  rollback(): void;
}

/** What one save has to do to a cell. Edits made after it was planned wait for the next save. */
export interface Change {
  /** The cell to write, whatever the row holds, if roles were assigned. */
  readonly replacement: string | undefined;
  /** The cell to write over `cell`. Throws if an added role is in conflict with the result. */
  applyTo(cell: string): string;
  /** Runs the queries of the save. */
  send<Result>(queries: () => Promise<Result>): Promise<Result>;
  /** Reports that the row now holds `cell`. */
  wrote(cell: string): Written;
}

const NO_STEPS: readonly Step[] = [];

/**
 * Ties a client to a row, and remembers what was done to it until that is committed.
 * One is made for each row that is loaded, so making one costs next to nothing.
 */
export class Tracker {
  readonly client: RespoClient;
  /** The cell as the row last held it, as far as we know. */
  cell: string;
  /** The column and the key of the row, in a form of the adapter's choice. */
  column: unknown = undefined;
  key: unknown = undefined;
  /** The entity that the client was made for. */
  holder: object | undefined = undefined;
  #steps: readonly Step[] = NO_STEPS;
  #listeners: (() => void)[] | undefined;

  /** The tracker of `value`, if it is a client that belongs to a row. */
  static of(value: unknown): Tracker | undefined {
    return isClient(value) ? (clientInternals.watcher(value) as Tracker | undefined) : undefined;
  }

  constructor(cell: string) {
    this.client = new RespoClient(cell);
    this.cell = cell;
    clientInternals.watch(this.client, this);
  }

  /** Whether a save has anything to write. */
  get isChanged(): boolean {
    const { assigned, edits } = netEffect(this.#pending());
    return assigned !== undefined || edits.length > 0;
  }

  /** Calls `listener` after each edit and each rollback. */
  listen(listener: () => void): void {
    (this.#listeners ??= []).push(listener);
  }

  /** @internal */
  edited(edit: Edit): void {
    this.#log(edit);
    this.#notify();
  }

  /** Makes the next save replace the cell. */
  assign(cell: string): this {
    this.#log(cell);
    clientInternals.show(this.client, cell);
    return this;
  }

  /** Shows a cell that was read, with what is pending on top. */
  refresh(cell: string): void {
    this.cell = cell;
    this.#show(cell);
  }

  /** Shows a cell that was read, and forgets what is pending. */
  reset(cell: string): void {
    this.#steps = NO_STEPS;
    this.refresh(cell);
  }

  /** Plans a save of what is pending now or, with `whole`, of the roles just as the client shows them. */
  plan(whole = false): Change {
    const steps = this.#pending();
    const { assigned, edits } = netEffect(steps);
    const replacement = whole || assigned !== undefined ? this.client.toString() : undefined;
    return {
      replacement,
      applyTo: (cell) => replacement ?? checkedMerge(cell, edits),
      async send(queries) {
        for (const step of steps) step.sending++;
        try {
          return await queries();
        } finally {
          for (const step of steps) step.sending--;
        }
      },
      wrote: (cell) => this.#wrote(steps, cell),
    };
  }

  #wrote(steps: readonly Step[], cell: string): Written {
    const before = { cell: this.cell, names: this.client.roles };
    for (const step of steps) step.written++;
    this.refresh(cell);
    const learnt = this.client.roles.filter((name) => !before.names.includes(name));
    return {
      commit: () => {
        const committed = new Set(steps);
        this.#steps = without(this.#steps, (step) => committed.has(step));
      },
      rollback: () => {
        for (const step of steps) step.written--;
        this.cell = before.cell;
        // A role that was read inside the transaction may have been granted inside it too.
        this.#show(this.client.roles.filter((name) => !learnt.includes(name)).join());
        this.#notify();
      },
    };
  }

  #pending(): Step[] {
    return without(this.#steps, (step) => step.written > 0);
  }

  #log(action: Edit | string): void {
    this.#steps = [...this.#steps, { action, sending: 0, written: 0 }];
  }

  /** Shows a cell with what is still pending on top. */
  #show(cell: string): void {
    const { assigned, edits } = netEffect(this.#pending());
    clientInternals.show(this.client, merge(assigned ?? cell, edits));
  }

  #notify(): void {
    this.#listeners?.forEach((listener) => listener());
  }
}
