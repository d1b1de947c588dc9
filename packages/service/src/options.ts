import type { RespoModel } from '@respo/core';

/** The plugin's settings. One that is left out comes from the environment, as for the command. */
export interface RespoServiceOptions {
  /** `DATABASE_URL`: the path of an SQLite file, or a `postgres://` URL. */
  readonly databaseUrl?: string | undefined;
  /** `RESPO_POLICY`: the path of a policy, or a model. It must declare the service's permissions. */
  readonly policy?: string | RespoModel | undefined;
  /** `RESPO_DEFAULT_ROLES`: the roles of a new user who is given none. */
  readonly defaultRoles?: readonly string[] | undefined;
  /** `RESPO_ISSUER`: the `iss` claim of tokens. */
  readonly issuer?: string | undefined;
  /** `RESPO_AUDIENCE`: the `aud` claim of tokens. */
  readonly audience?: string | undefined;
  /** `ACCESS_TOKEN_EXPIRE_MINUTES`: how long a token or a cookie lasts. */
  readonly accessTokenExpireMinutes?: number | undefined;
  /** `RESPO_CORS_ORIGINS`: the origins whose pages may call the service with a token. */
  readonly corsOrigins?: readonly string[] | undefined;
  /**
   * The path under which browsers send the cookie: `'/'` for all of your pages. Giving it sets
   * `app.respo`. By default it is the prefix.
   */
  readonly cookiePath?: string | undefined;
}
