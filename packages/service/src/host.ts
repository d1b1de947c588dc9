import type { RespoClient, RespoModel } from '@respo/core';
import type { FastifyRequest } from 'fastify';

/** Whoever sent a request, as they are in the database now. */
export interface RespoUser {
  readonly id: number;
  readonly username: string;
  readonly full_name: string | null;
  readonly active: boolean;
  readonly account_id: number;
  /** To check. An edit of it is not saved. */
  readonly roles: RespoClient;
}

/** `app.respo`: what `createGuards` needs to guard your own routes with the service's login. */
export interface RespoHost {
  readonly model: RespoModel;
  /** The user of the request's token or cookie. It throws for a write from another origin's page. */
  readonly getUser: (request: FastifyRequest) => Promise<RespoUser | undefined>;
}

declare module 'fastify' {
  interface FastifyInstance {
    /** Set by `respoService`, if it is given a `cookiePath`. */
    respo: RespoHost;
  }
}
