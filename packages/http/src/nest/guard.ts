import { Inject } from '@nestjs/common';
import { usageError } from '../usage.js';
import { RespoDecider } from './decider.js';
import { guardsOn } from './metadata.js';
import type { ExecutionContext } from './options.js';

/**
 * Finds the user and checks the demands of a route. A route with none needs a user, unless it is
 * `@Public()`. Set it globally, or name it in `@UseGuards` to choose its place among other guards.
 */
export class RespoGuard {
  readonly #decider: RespoDecider;

  static {
    Inject(RespoDecider)(this, undefined, 0);
  }

  /** @internal */
  constructor(decider: RespoDecider) {
    if (!decider)
      throw usageError('Nest makes a RespoGuard. For an instance, app.get(RespoGuard).');
    this.#decider = decider;
  }

  /** Called by Nest. */
  canActivate(context: ExecutionContext): Promise<boolean> {
    return this.#decider.admits(context);
  }
}

/**
 * What a decorator attaches, so that a demand holds where nobody set the guard. Where `@UseGuards`
 * names the guard, this stands back: it may run before the guard that authenticates.
 * @internal
 */
export class RespoDemandGuard {
  static {
    Inject(RespoGuard)(this, undefined, 0);
  }

  constructor(private readonly guard: RespoGuard) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const named = [context.getClass(), context.getHandler()].flatMap(guardsOn).includes(RespoGuard);
    return named || this.guard.canActivate(context);
  }
}
