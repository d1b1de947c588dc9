import { cellOf, splitCell } from '../../cell.js';
import { clientInternals, RespoClient } from '../../client.js';
import { RespoError, show } from '../../errors.js';

/** What a driver returned for a cell, as text. `NULL` is no roles, and nothing throws. */
export function readCell(value: unknown): string {
  if (typeof value === 'string') return value;
  // SQLite keeps a blob in a text column as it is. SQL reads it as text, so we must too.
  if (value instanceof Uint8Array)
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(value);
  return typeof value === 'number' || typeof value === 'bigint' ? String(value) : '';
}

/** The stored form of what a program assigned: a client, a string or an array of names. */
export function writeCell(value: unknown): string {
  if (isClient(value)) return value.toString();
  if (typeof value === 'string' || Array.isArray(value)) return splitCell(cellOf(value)).join();
  throw new RespoError(
    'ERR_RESPO_INVALID_VALUE',
    `A roles column takes a RespoClient, a string or an array of names; found ${show(value)}.`,
  );
}

/** Whether a value on a new row asks for the column's default: none, or an untouched `new RespoClient()`. */
export function takesDefault(value: unknown): boolean {
  return value === undefined || (isClient(value) && clientInternals.isBlank(value));
}

/** Whether a value began as `new RespoClient()`, whatever was added to it since. */
export function beganBlank(value: unknown): boolean {
  return isClient(value) && clientInternals.wasBlank(value);
}

/**
 * Whether a value is a client. Throws for what a cloning library makes of one: that prints the roles,
 * but has lost the private fields that hold them, and would be saved as no roles.
 */
export function isClient(value: unknown): value is RespoClient {
  if (!(value instanceof RespoClient)) return false;
  try {
    if (value['stored'] === value.toString()) return true;
  } catch {
    // It has no private fields at all.
  }
  throw new RespoError(
    'ERR_RESPO_INVALID_VALUE',
    'This RespoClient was cloned field by field, as class-transformer and lodash do, and has lost ' +
      'its roles. Save the entity that was loaded, or leave the roles out of the clone.',
  );
}
