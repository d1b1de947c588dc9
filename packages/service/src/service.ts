import type { Keys } from './auth/signing-key.js';
import type { Database } from './database/database.js';
import type { Settings } from './settings.js';
import type { Bounds } from './users/bounds.js';

/** What one running service has to work with. */
export interface Service {
  readonly settings: Settings;
  readonly database: Database;
  readonly keys: Keys;
  readonly bounds: Bounds;
  /** The path that it is mounted under, with no slash at the end. */
  readonly prefix: string;
  /** The path under which browsers send the cookie. */
  readonly cookiePath: string;
}
