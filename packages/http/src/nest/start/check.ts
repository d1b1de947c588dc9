import { Logger } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { RespoError } from '@respo/core';
import { usageError } from '../../usage.js';
import type { RespoDecider } from '../decider.js';
import { isGlobalGuard, skipsFieldGuards } from '../internals.js';
import { demandsOn, isPublic, takeDeclared } from '../metadata.js';
import type { GuardOptions } from '../options.js';
import { hostsIn, type Host, type Module } from './classes.js';
import { inheritDemands } from './inheritance.js';
import { checkOutsider, checkPlacement } from './placement.js';
import { checkWiring } from './wiring.js';

/**
 * Stops an application from starting with a demand that the options cannot answer, or that Nest would skip.
 * It does not inject the options: if they were request-scoped, Nest would never start it.
 */
export class StartCheck {
  readonly #logger = new Logger('RespoModule');
  readonly #checked = new Set<Module>();
  /** Unknown at the start if they are request-scoped. */
  #options: GuardOptions | undefined;
  #decider: RespoDecider | undefined;
  /** The handlers that say nothing of who may call them. It is set once the check has run. */
  #forgotten: string[] | undefined;

  constructor(
    private readonly modules: ModulesContainer,
    private readonly requireDemand: boolean | undefined,
  ) {
    // Now, since Nest reads the guards of routes before it calls `onModuleInit`.
    hostsIn(modules.values()).forEach(inheritDemands);
  }

  /** Takes the options as they are made: before the start, or for each request. */
  use(options: GuardOptions, decider: RespoDecider): void {
    if (!this.#forgotten) {
      this.#options = options;
      this.#decider = decider;
    } else if (options.requireDemand) refuseForgotten(this.#forgotten);
  }

  onModuleInit(): void {
    const hosts = this.#checkNewModules();
    this.#forgotten = hosts.flatMap(forgottenIn);
    if (this.requireDemand || this.#options?.requireDemand) refuseForgotten(this.#forgotten);

    const providers = [...this.modules.values()].flatMap(({ providers }) => [
      ...providers.values(),
    ]);
    // Some releases of Nest then leave the guard out, and say nothing.
    if (
      !this.#options &&
      providers.some((one) => isGlobalGuard(one) && !one.isDependencyTreeStatic())
    ) {
      throw usageError(
        'The options of RespoModule are request-scoped, so the global guard must say so too: ' +
          '{ provide: APP_GUARD, useClass: RespoGuard, scope: Scope.REQUEST }.',
      );
    }
  }

  /** Checks the modules that were loaded lazily, as Nest makes their guards. */
  lateModules(): void {
    if (this.#forgotten && this.modules.size !== this.#checked.size) this.#checkNewModules();
  }

  #checkNewModules(): Host[] {
    const declared = takeDeclared();
    const all = hostsIn(this.modules.values());
    const hosts = all.filter(({ module }) => !this.#checked.has(module));
    this.#checked.clear();
    for (const module of this.modules.values()) this.#checked.add(module);

    const fieldsUnguarded = all.some(({ wrapper }) => skipsFieldGuards(wrapper));
    for (const host of hosts) {
      if (this.#decider) checkNamesIn(host, this.#decider);
      checkWiring(host, fieldsUnguarded);
      checkPlacement(host);
      for (const { name, value } of host.handlers) {
        if (!isPublic(value) || [host.owner, value].flatMap(demandsOn).length === 0) continue;
        this.#logger.warn(`${host.owner.name}.${name} is @Public(), but its demands still apply.`);
      }
    }
    for (const prototype of declared) {
      const isHosted = ({ wrapper }: Host): boolean =>
        Object.prototype.isPrototypeOf.call(prototype, wrapper.instance as object);
      const doubt = all.some(isHosted) ? undefined : checkOutsider(prototype, all);
      if (doubt) this.#logger.warn(doubt);
    }
    return hosts;
  }
}

function checkNamesIn({ owner, handlers }: Host, decider: RespoDecider): void {
  const places = handlers.map(({ name, value }) => [`${owner.name}.${name}`, value] as const);
  for (const [where, target] of [[owner.name, owner] as const, ...places]) {
    try {
      for (const demand of demandsOn(target)) decider.check(demand);
    } catch (error) {
      const { code, message } = error as RespoError;
      throw new RespoError(code, `${where}: ${message}`);
    }
  }
}

/** A field is reached only through an operation, which has to say who may call it. */
function forgottenIn({ owner, handlers }: Host): string[] {
  const isMarked = (target: object): boolean => demandsOn(target).length > 0 || isPublic(target);
  return handlers
    .filter(({ kind, value }) => kind !== 'field' && !isMarked(owner) && !isMarked(value))
    .map(({ name }) => `${owner.name}.${name}`);
}

function refuseForgotten(names: readonly string[]): void {
  if (names.length === 0) return;
  throw usageError(
    'With requireDemand, each route needs @RequirePermission, @RequireRole, @RequireUser() or ' +
      `@Public(). These have none: ${[...new Set(names)].join(', ')}.`,
  );
}
