import type { Keys } from './auth/signing-key.js';
import type { Database } from './database/database.js';
import type { Settings } from './settings.js';

/** What one running service has to work with. */
export interface Service {
  readonly settings: Settings;
  readonly database: Database;
  readonly keys: Keys;
  /** The path that it is mounted under, with no slash at the end. */
  readonly prefix: string;
}
