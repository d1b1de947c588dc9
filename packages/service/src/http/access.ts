import { bearer } from '@respo/http/bearer';
import { createGuards, type Guards } from '@respo/http/fastify';
import type { FastifyInstance, FastifyRequest, FastifySchema } from 'fastify';
import { limitGuesses, type Guess } from '../auth/guess-limit.js';
import { Logins } from '../auth/logins.js';
import { Sessions } from '../auth/sessions.js';
import { ALGORITHM } from '../auth/signing-key.js';
import { userOfClaims } from '../auth/tokens.js';
import type { User } from '../database/entities.js';
import type { Permission } from '../policy.js';
import { CHALLENGE, Problem } from '../problem.js';
import type { Service } from '../service.js';
import { Actor } from '../users/actor.js';

/** What a route asks of its caller: a permission, or only that they are logged in. */
type Need = Permission | 'login';

type Guard = ReturnType<Guards<User>['requirePermission']>;

/** Who is calling, and whether they may. */
export class Access {
  readonly logins: Logins;
  readonly sessions: Sessions;
  /** The user of a request's token, or else of its cookie. */
  readonly identify: (request: FastifyRequest) => Promise<User | undefined>;
  readonly #guards: Guards<User>;

  private constructor(
    app: FastifyInstance,
    private readonly service: Service,
    guess: Guess,
  ) {
    const { model, issuer, audience } = service.settings;
    this.logins = new Logins(service.database, guess);
    this.sessions = new Sessions(app, service);
    const byToken = bearer({
      key: service.keys.publicKey,
      algorithms: [ALGORITHM],
      issuer,
      audience,
      loadUser: (claims) => service.database.read((manager) => userOfClaims(manager, claims)),
    });
    // Not any Authorization header: a proxy may ask browsers for one of its own.
    this.identify = (request) =>
      /^bearer\b/i.test(request.headers.authorization ?? '')
        ? byToken(request)
        : this.sessions.user(request);
    this.#guards = createGuards({
      model,
      getUser: this.identify,
      // To the route's error handler, which may answer with a page.
      onDenied: ({ status, detail }) => Promise.reject(new Problem(status, detail)),
    });
  }

  /** Sets up tokens, cookies and the limit on wrong passwords for one service. */
  static async create(app: FastifyInstance, service: Service): Promise<Access> {
    return new Access(app, service, await limitGuesses());
  }

  /** The options of a guarded route. The guard runs first, so a stranger's body is never parsed. */
  route<Schema extends FastifySchema>(
    need: Need,
    schema: Schema,
  ): { onRequest: Guard; schema: Schema; config: { need: Need } } {
    const needs = need === 'login' ? 'Needs a logged-in user.' : `Needs \`${need}\`.`;
    const description = [needs, schema.description].join(' ').trim();
    const security = [{ password: [] }, { token: [] }];
    return {
      onRequest:
        need === 'login' ? this.#guards.requireUser() : this.#guards.requirePermission(need),
      schema: { ...schema, description, security },
      config: { need },
    };
  }

  /** The user whom the route's guard let in. */
  caller(request: FastifyRequest): User {
    return this.#guards.userOf(request);
  }

  /** Reads as the caller. */
  read<T>(request: FastifyRequest, work: (actor: Actor) => Promise<T>): Promise<T> {
    const { service } = this;
    return service.database.read((manager) =>
      work(new Actor(this.caller(request), manager, service)),
    );
  }

  /** Writes as the caller, who is checked again: their rights may have ended since the guard ran. */
  write<T>(request: FastifyRequest, work: (actor: Actor) => Promise<T>): Promise<T> {
    const { id, stamp } = this.caller(request);
    const { need } = request.routeOptions.config as unknown as { need: Need };
    return this.service.database.write(async (manager) => {
      const user = await userOfClaims(manager, { sub: id, stamp });
      if (!user) throw new Problem(401, 'Your login has ended.', CHALLENGE);
      const actor = new Actor(user, manager, this.service);
      if (need !== 'login') actor.require(need);
      return work(actor);
    });
  }
}
