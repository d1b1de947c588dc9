import { Logger } from '@nestjs/common';
import type { DiscoveryService } from '@nestjs/core';
import { RespoError, type RespoModel } from '@respo/core';
import { checkNames } from '../demand.js';
import { usageError } from '../usage.js';
import {
  demandsNamed,
  demandsOn,
  isFieldResolver,
  isPublic,
  skipsFieldGuards,
} from './metadata.js';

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
    const hosts = [...this.discovery.getControllers(), ...this.discovery.getProviders()];
    const fieldsUnguarded = hosts.some(skipsFieldGuards);
    const prototypes = new Set(
      hosts.map(({ instance }) => Object.getPrototypeOf(instance ?? {}) as object | null),
    );
    for (const prototype of prototypes) {
      if (prototype?.constructor) this.#checkClass(prototype, fieldsUnguarded);
    }
  }

  #checkClass(prototype: object, fieldsUnguarded: boolean): void {
    for (const { holder, name, method } of methodsOf(prototype)) {
      const host = prototype.constructor;
      const where = `${host.name}.${name}`;
      const demands = [host, method].flatMap(demandsOn);
      if (demandsNamed(holder, name).length > demandsOn(method).length) {
        throw usageError(
          `${where}: a decorator replaced the method and lost its demand. ` +
            'Write @RequirePermission and @RequireRole above that decorator.',
        );
      }
      if (demands.length === 0) continue;
      try {
        for (const demand of demands) checkNames(demand, this.model);
      } catch (error) {
        const { code, message } = error as RespoError;
        throw new RespoError(code, `${where}: ${message}`);
      }
      if (fieldsUnguarded && isFieldResolver(method)) {
        throw usageError(
          `${where} has a demand, and Nest runs no guard on a field resolver unless ` +
            "GraphQLModule has fieldResolverEnhancers: ['guards'].",
        );
      }
      if (isPublic(method)) {
        new Logger('RespoModule').warn(`${where} is @Public(), but its demands still apply.`);
      }
    }
  }
}

/** The methods of a class, inherited ones too, each with the prototype that declares it. */
function* methodsOf(
  prototype: object,
): Generator<{ holder: object; name: string; method: object }> {
  const seen = new Set(['constructor']);
  let holder: object | null = prototype;
  for (
    ;
    holder && holder !== Object.prototype;
    holder = Object.getPrototypeOf(holder) as object | null
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (!seen.has(name) && typeof value === 'function')
        yield { holder, name, method: value as object };
      seen.add(name);
    }
  }
}
