import { Logger } from '@nestjs/common';
import type { DiscoveryService } from '@nestjs/core';
import { RespoError, type RespoModel } from '@respo/core';
import { checkNames } from '../demand.js';
import { usageError } from '../usage.js';
import { RespoDemandGuard } from './guard.js';
import {
  demandsNamed,
  demandsOn,
  isFieldResolver,
  isPublic,
  skipsFieldGuards,
} from './metadata.js';
import { refuseRebinding } from './rebinding.js';

/** Nest's record of a controller or a provider. */
type Wrapper = ReturnType<DiscoveryService['getProviders']>[number];

interface Method {
  readonly name: string;
  readonly value: object;
  /** The class of the instance, and the prototype in its chain that declares the method. */
  readonly owner: { readonly name: string };
  readonly holder: object;
}

/**
 * Stops an application from starting with a demand that the model lacks, or that Nest would skip.
 * @internal
 */
export class RouteCheck {
  constructor(
    private readonly discovery: DiscoveryService,
    private readonly model: RespoModel,
  ) {}

  onModuleInit(): void {
    const providers = this.discovery.getProviders().filter(({ isAlias }) => !isAlias);
    const fieldsUnguarded = providers.some(skipsFieldGuards);
    for (const wrapper of [...this.discovery.getControllers(), ...providers]) {
      for (const method of methodsOf(wrapper.instance))
        this.#check(wrapper, method, fieldsUnguarded);
    }
  }

  #check(wrapper: Wrapper, { name, value, owner, holder }: Method, fieldsUnguarded: boolean): void {
    const written = demandsNamed(holder, name);
    const demands = [owner, value].flatMap(demandsOn);
    if (written.length + demands.length === 0) return;
    const where = `${owner.name}.${name}`;

    try {
      for (const demand of demands) checkNames(demand, this.model);
    } catch (error) {
      const { code, message } = error as RespoError;
      throw new RespoError(code, `${where}: ${message}`);
    }
    if (written.length > demandsOn(value).length) {
      throw usageError(
        `${where}: a decorator replaced the method and lost its demand. ` +
          'Write @RequirePermission and @RequireRole above that decorator.',
      );
    }
    // Nest reads a route from the prototype's method, and its guards from the instance's.
    if (written.length > demandsOn((wrapper.instance as Record<string, object>)[name]!).length) {
      throw usageError(`${where} is rebound on the instance, which makes Nest drop its guards.`);
    }
    if (written.length > 0 && !wrapper.isDependencyTreeStatic()) refuseRebinding(owner);
    if (!wrapper.host?.injectables.has(RespoDemandGuard)) {
      throw usageError(
        `${where} has a demand, and Nest attaches guards only where the class itself is the ` +
          `provider: write providers: [${owner.name}].`,
      );
    }
    if (fieldsUnguarded && isFieldResolver(value)) {
      throw usageError(
        `${where} has a demand, and Nest runs no guard on a field resolver unless ` +
          "GraphQLModule has fieldResolverEnhancers: ['guards'].",
      );
    }
    if (isPublic(value)) {
      new Logger('RespoModule').warn(`${where} is @Public(), but its demands still apply.`);
    }
  }
}

/** The methods of an instance's class, inherited ones too. It runs no getter. */
function* methodsOf(instance: unknown): Generator<Method> {
  const parentOf = (child: unknown): object | null => Object.getPrototypeOf(child) as object | null;
  let holder = parentOf(instance ?? {});
  const owner = holder?.constructor;
  const seen = new Set(['constructor']);
  for (; owner && holder && holder !== Object.prototype; holder = parentOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (seen.has(name)) continue;
      seen.add(name);
      if (typeof value === 'function') yield { name, value: value as object, owner, holder };
    }
  }
}
