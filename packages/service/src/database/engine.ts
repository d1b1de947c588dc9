import type { EntityManager } from 'typeorm';

/** Queries, made through the given manager alone. */
export type Work<T> = (manager: EntityManager) => Promise<T>;

/** What differs between SQLite and Postgres. */
export interface Engine {
  /** Runs queries that see only what is committed. */
  read<T>(work: Work<T>): Promise<T>;
  /** Runs a transaction while no other process runs one. A `patient` one has no time limit. */
  write<T>(work: Work<T>, options?: { patient: boolean }): Promise<T>;
  /** Whether a query's error code means that the database is away, not that the query is wrong. */
  isOutage(code: string): boolean;
  close(): Promise<void>;
}

/** A connection could not be had. */
export class NoConnection extends Error {}
