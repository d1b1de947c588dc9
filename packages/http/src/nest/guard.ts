import { Inject, Optional } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { usageError } from '../usage.js';
import { RespoDecider } from './decider.js';
import { guardsOn } from './internals.js';
import { LateLogin } from './late-login.js';
import type { ExecutionContext } from './options.js';

/**
 * The token of the check that runs at the start.
 * @internal
 */
export const START_CHECK = Symbol('StartCheck');

const standIns = new WeakMap<RespoDecider, RespoGuard>();

/**
 * Finds the user and checks what a route requires. A route that requires nothing needs a user, unless it
 * is `@Public()`. Set it globally, or name it in `@UseGuards` to choose its place among other guards.
 */
export class RespoGuard {
  readonly #decider: RespoDecider | undefined;
  readonly #module: ModuleRef;

  static {
    injectInto(this, RespoDecider, ModuleRef);
  }

  /** @internal */
  constructor(decider: RespoDecider | undefined, module: ModuleRef) {
    if (!module) throw usageError('Nest makes a RespoGuard. For an instance, app.get(RespoGuard).');
    this.#decider = decider;
    this.#module = module;
  }

  /**
   * Only a test that provides a guard of its own can go without the module.
   * @internal
   */
  onModuleInit(): void {
    if (this.#decider) return;
    if (!this.#module.get(RespoGuard, { strict: false, each: true }).some(isStandIn)) lackModule();
  }

  /** Called by Nest. */
  canActivate(context: ExecutionContext): Promise<boolean>;
  /** @internal */
  canActivate(context: ExecutionContext, login?: LateLogin): Promise<boolean>;
  canActivate(context: ExecutionContext, login?: LateLogin): Promise<boolean> {
    const decider = this.#decider ?? lackModule();
    const standIn = standIns.get(decider);
    if (!standIn || isStandIn(this) || isNamed(context)) return decider.admits(context, login);
    return standIn.canActivate(context);
  }
}

/**
 * Notes what `overrideProvider` has put in place of the module's guard. `app.get(RespoGuard)` may
 * return any other instance, which as the global guard must then ask that one.
 * @internal
 */
export function noteProvidedGuard(guard: RespoGuard, decider: RespoDecider): null {
  if (isStandIn(guard)) standIns.set(decider, guard);
  return null;
}

/**
 * What a decorator attaches, so that a demand holds where nobody set the guard. Where `@UseGuards`
 * names the guard, this stands back: it may run before the guard that authenticates.
 * @internal
 */
export class RespoDemandGuard {
  static {
    injectInto(this, RespoGuard, ModuleRef, START_CHECK);
  }

  constructor(
    private guard: RespoGuard | undefined,
    private readonly module: ModuleRef,
    check: { lateModules?(): void } | undefined,
  ) {
    check?.lateModules?.();
  }

  /** `overrideGuard` replaces the module's own `RespoGuard`, and not the one that is injected. */
  onModuleInit(): void {
    try {
      const own = this.module.get(RespoGuard);
      if (isStandIn(own)) this.guard = own;
    } catch {
      // The module has none, or none that is static, so nothing has replaced it.
    }
  }

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    if (isNamed(context)) return true;
    const guard = this.guard ?? lackModule();
    const all = guardsOf(context);
    const later = all
      .slice(all.indexOf(RespoDemandGuard))
      .filter((one) => one !== RespoDemandGuard);
    if (later.length === 0) return guard.canActivate(context);
    return guard.canActivate(context, new LateLogin(later, this.module, context));
  }
}

/** All are optional, so that a controller's unit test compiles without the module. */
function injectInto(guard: object, ...tokens: Parameters<typeof Inject>[0][]): void {
  tokens.forEach((token, index) => {
    Inject(token)(guard, undefined, index);
    Optional()(guard, undefined, index);
  });
}

/** The guards of a call that are not global, in the order in which Nest runs them. */
function guardsOf(context: ExecutionContext): unknown[] {
  return [context.getClass(), context.getHandler()].flatMap(guardsOn);
}

function isNamed(context: ExecutionContext): boolean {
  return guardsOf(context).includes(RespoGuard);
}

function isStandIn(guard: object): boolean {
  return Object.getPrototypeOf(guard) !== RespoGuard.prototype;
}

function lackModule(): never {
  throw usageError(
    'RespoGuard and the demands need RespoModule.forRoot() in the imports of the root module. ' +
      'In a test, overrideGuard(RespoGuard) will do.',
  );
}
