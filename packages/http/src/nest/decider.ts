import type { Caller } from '../caller.js';
import { ANY_USER, type Demand } from '../demand.js';
import { Gate, type Answers } from '../gate.js';
import { exceptionFor } from './exception.js';
import { FieldUsers } from './field-user.js';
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
  readonly owned: Set<Demand>;
  answers?: Map<Demand, Answers>;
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
    this.#gate.check(demand);
  }

  /** Resolves to `false` where there is no HTTP request to judge, and throws for a denial. */
  async admits(context: ExecutionContext): Promise<boolean> {
    const targets = [context.getClass(), context.getHandler()];
    const demands = targets.flatMap(demandsOn);
    if (demands.length === 0 && targets.some(isPublic)) return true;

    const request = requestOf(context);
    if (!request?.headers) return false;
    const caller = await this.#callerOf(request, context);
    const earlier = this.#admitted.get(context);
    const admission = earlier?.caller === caller ? earlier : { caller, owned: new Set<Demand>() };
    const { owned } = admission;

    for (const demand of demands.length > 0 ? demands : [ANY_USER]) {
      if (owned.has(demand)) continue;
      const kept = demand.in && answersFor(demand, admission);
      const denial = await this.#gate.decide(caller, noting(demand, owned), request, context, kept);
      if (denial) throw await exceptionFor(denial, request, context, this.options);
    }
    this.#admitted.set(context, admission);
    return true;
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

/** The answers are kept, and not the verdict, since another guard may change the user's own roles. */
function answersFor(demand: Demand, admission: Admission): Answers {
  admission.answers ??= new Map<Demand, Answers>();
  if (!admission.answers.has(demand)) admission.answers.set(demand, new Map());
  return admission.answers.get(demand)!;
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
