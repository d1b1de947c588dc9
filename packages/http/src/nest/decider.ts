import { ANY_USER } from '../demand.js';
import { Gate } from '../gate.js';
import { exceptionFor } from './exception.js';
import { demandsOn, isPublic } from './metadata.js';
import type { ExecutionContext, GuardOptions } from './options.js';

interface Incoming {
  readonly method?: unknown;
  readonly headers?: { readonly upgrade?: unknown };
}

/** Translates between Nest and the gate. An application has one, which all its guards share. */
export class RespoDecider {
  readonly #gate: Gate<object>;
  /** Nest hands all the guards of one call the same context, so `orOwner` is asked once. */
  readonly #admitted = new WeakSet<ExecutionContext>();

  constructor(readonly options: GuardOptions<object>) {
    this.#gate = new Gate('RespoModule', options);
  }

  /** Resolves to `false` where there is no HTTP request to judge, and throws for a denial. */
  async admits(context: ExecutionContext): Promise<boolean> {
    if (this.#admitted.has(context)) return true;
    const targets = [context.getClass(), context.getHandler()];
    const demands = targets.flatMap(demandsOn);
    if (demands.length === 0 && targets.some(isPublic)) return true;

    const request = requestOf(context);
    if (!request?.headers) return false;
    // A WebSocket's operations all carry the request that opened it, long after a role is revoked.
    const isSocket = !request.method || request.headers.upgrade;
    if (isSocket && context.getType() !== 'http') this.#gate.forget(request);

    for (const demand of demands.length > 0 ? demands : [ANY_USER]) {
      const denial = await this.#gate.check(demand, request, context);
      if (denial) throw await exceptionFor(denial, request, context, this.options);
    }
    this.#admitted.add(context);
    return true;
  }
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
