import { RespoClient, type RespoModel } from '@respo/core';
import { parseLocation, type Location } from './database/location.js';
import type { RespoServiceOptions } from './options.js';
import { loadPolicy } from './policy.js';
import { commaList, origins, setting, text, wholeNumber } from './setting.js';

const MINUTES_IN_A_YEAR = 525_600;

/** What the plugin and every command run on, checked. */
export interface Settings {
  readonly location: Location;
  readonly model: RespoModel;
  readonly defaultRoles: readonly string[];
  readonly issuer: string;
  readonly audience: string;
  /** How long a token or a cookie lasts, in seconds. */
  readonly lifetime: number;
  readonly corsOrigins: readonly string[];
}

/** Reads each setting from the options or the environment. A bad one throws, and is named. */
export function readSettings(options: RespoServiceOptions = {}): Settings {
  const policy = (value: unknown): RespoModel =>
    loadPolicy(typeof value === 'string' ? text(value) : (value as RespoModel | undefined));
  const model = setting('RESPO_POLICY', policy, undefined, options.policy);
  const roles = (value: unknown): readonly string[] =>
    RespoClient.of(typeof value === 'string' ? commaList(value) : (value as string[]), model).roles;
  const location = (value: unknown): Location => parseLocation(text(value));
  const minutes = setting(
    'ACCESS_TOKEN_EXPIRE_MINUTES',
    wholeNumber(1, MINUTES_IN_A_YEAR),
    60,
    options.accessTokenExpireMinutes,
  );
  return {
    location: setting('DATABASE_URL', location, 'respo.sqlite', options.databaseUrl),
    model,
    defaultRoles: setting('RESPO_DEFAULT_ROLES', roles, 'member', options.defaultRoles),
    issuer: setting('RESPO_ISSUER', text, 'respo-service', options.issuer),
    audience: setting('RESPO_AUDIENCE', text, 'respo', options.audience),
    lifetime: minutes * 60,
    corsOrigins: setting('RESPO_CORS_ORIGINS', origins, '', options.corsOrigins),
  };
}
