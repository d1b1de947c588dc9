import type { Caller } from '../gate/caller.js';
import { ANY_USER, type Demand } from '../gate/demand.js';
import { Gate, type Kept, type Verdict } from '../gate/gate.js';
import { offerAccess } from './access-of.js';
import { exceptionFor } from './exception.js';
import { FieldUsers } from './field-user.js';
import type { LateLogin } from './late-login.js';
import { demandsOn, isPublic } from './metadata.js';
import type { ExecutionContext, GuardOptions } from './options.js';

interface Incoming {
  readonly method?: unknown;
  readonly headers?: { readonly upgrade?: unknown };
  readonly user?: unknown;
}

/** Whom a guard let in, the demands that they met as the owner, and what `rolesIn` said for each. */
interface Admission {
  readonly caller: Caller<object>;
  /** What was judged in this call alone: the fields of a GraphQL request can share a caller. */
  readonly judged: Caller<object>['judged'];
  readonly owned: Set<Demand>;
  /** The answers are kept, and not the verdict, since another guard may change the user's own roles. */
  readonly kept: Map<Demand, Kept>;
}

/** Translates between Nest and the gate. An application has one, which all its guards share. */
export class RespoDecider {
  readonly #gate: Gate<object>;
  /** Nest hands all the guards of one call the same context, so `rolesIn` and `orOwner` are asked once. */
  readonly #admitted = new WeakMap<ExecutionContext, Admission>();
  readonly #fields = new WeakMap<object, FieldUsers>();
  /** Such a `getUser` can see a GraphQL field's arguments, so its answer holds for that field alone. */
  #takesContext: boolean;

  constructor(private readonly options: GuardOptions<object>) {
    this.#gate = new Gate('RespoModule', options, { requireDemand: 'boolean' });
    this.#takesContext = options.getUser.length > 1;
  }

  /** Throws if the options lack a name of the demand. */
  check(demand: Demand): void {
    this.#gate.check(demand.needs);
  }

  /** Resolves to `false` where there is no HTTP request to judge, and throws for a denial. */
  async admits(context: ExecutionContext, login?: LateLogin): Promise<boolean> {
    const targets = [context.getClass(), context.getHandler()];
    const demands = targets.flatMap(demandsOn);
    if (demands.length === 0 && targets.some(isPublic)) return true;

    const request = requestOf(context);
    if (!request?.headers) return false;
    const all = demands.length > 0 ? demands : [ANY_USER];
    let denial = await this.#decide(all, request, context);
    if (login && denial?.reason === 'no_user') {
      await login.attempt(request);
      this.#gate.callers.forget(request);
      denial = await this.#decide(all, request, context);
      if (denial?.status !== 401) login.advise();
    }
    if (denial) throw await exceptionFor(denial, request, context, this.options);
    return true;
  }

  async #decide(
    demands: readonly Demand[],
    request: Incoming,
    context: ExecutionContext,
  ): Promise<Verdict<object>> {
    const found = await this.#callerOf(request, context);
    const earlier = this.#admitted.get(context);
    const admission: Admission =
      earlier?.caller === found
        ? earlier
        : { caller: found, judged: new Map(), owned: new Set(), kept: new Map() };
    const { judged, owned } = admission;
    const caller = { ...found, judged };

    for (const demand of demands) {
      if (owned.has(demand)) continue;
      const kept = admission.kept.get(demand) ?? new Map<string, unknown>();
      admission.kept.set(demand, kept);
      const denial = await this.#gate.decide({
        caller,
        demand: noting(demand, owned),
        request,
        context,
        kept,
      });
      if (denial) return denial;
    }
    this.#admitted.set(context, admission);
    offerAccess(context, (names) => this.#gate.judged(caller, names));
    return undefined;
  }

  async #callerOf(request: Incoming, context: ExecutionContext): Promise<Caller<object>> {
    const { callers } = this.#gate;
    if (context.getType() === 'http') return callers.find(request, context);
    const current = callers.current(request);
    const fields = this.#fields.get(request) ?? new FieldUsers(request);
    this.#fields.set(request, fields);
    const given = this.#takesContext ? context : this.#watched(context);
    const { options } = this;
    const source = {
      getUser: () => fields.ask(options, given, this.#takesContext),
      getRoles: options.getRoles?.bind(options) ?? (this.#takesContext ? rolesNow : undefined),
    };

    // A WebSocket's operations all carry the request that opened it, long after a role is revoked.
    const isSocket = !request.method || request.headers?.upgrade;
    if (!isSocket && !this.#takesContext) {
      const shared = await (current ?? callers.ask(request, context, source));
      if (!this.#takesContext) return shared;
    }
    return (
      (current && this.#admitted.get(context)?.caller) ?? callers.ask(request, context, source)
    );
  }

  /** `length` does not count a rest or default parameter, so such a function is caught in the act. */
  #watched(context: ExecutionContext): ExecutionContext {
    return new Proxy(context, {
      get: (target, key): unknown => {
        this.#takesContext = true;
        return Reflect.get(target, key);
      },
    });
  }
}

/** Read at once, since the next field's `getUser` may put other roles on the same user. */
function rolesNow(user: { roles?: string }): string | undefined {
  return user.roles;
}

/** The same demand, which joins `owned` if its `orOwner` says yes. */
function noting(demand: Demand, owned: Set<Demand>): Demand {
  if (!demand.orOwner) return demand;
  const orOwner: Demand['orOwner'] = async (...values) => {
    const owns = await demand.orOwner!(...values);
    if (owns === true) owned.add(demand);
    return owns;
  };
  return { ...demand, orOwner };
}

function requestOf(context: ExecutionContext): Incoming | undefined {
  switch (context.getType<string>()) {
    case 'http': {
      // Nest also says `http` for the handlers of a library that names no type of its own.
      const request = context.switchToHttp().getRequest<Incoming | undefined>();
      return request?.method ? request : undefined;
    }
    case 'graphql': {
      // (parent, arguments, context, info), but a reference resolver has no arguments.
      const values = context.getArgs<({ req?: Incoming } | undefined)[]>();
      return values[values.length === 3 ? 1 : 2]?.req;
    }
    default:
      return undefined;
  }
}
