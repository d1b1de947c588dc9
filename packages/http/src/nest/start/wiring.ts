// Whether the guard of a demand is still there when Nest has built the class.
import type { Demand } from '../../gate/demand.js';
import { usageError } from '../../usage.js';
import { RespoDemandGuard } from '../guard.js';
import { guardsOn } from '../internals.js';
import { demandsNamed, demandsOn } from '../metadata.js';
import type { Host } from './classes.js';
import { inheritDemands } from './inheritance.js';
import { refuseRebinding } from './rebinding.js';

/** Throws for a demand that was lost on the way to a handler. */
export function checkWiring(host: Host, fieldsUnguarded: boolean): void {
  const { owner, wrapper, module, methods, handlers } = host;
  // Releases of Nest differ in which they read: the class that was listed, or that of the instance.
  const classes = wrapper.inject ? [owner] : [owner, wrapper.metatype ?? owner];
  if (!classes.every((each) => enforces(each, classes.flatMap(demandsOn)))) {
    throw usageError(
      `${owner.name}: a decorator or the constructor replaced the class or its guards, and lost ` +
        'its demand. Have that return a subclass, or put the demand on the methods.',
    );
  }
  for (const { declaredOn, name, value, hidden } of methods) {
    if (hidden || enforces(value, [...demandsNamed(declaredOn, name), ...demandsOn(value)]))
      continue;
    throw usageError(
      `${owner.name}.${name}: a decorator replaced the method and lost its demand. ` +
        'Write @RequirePermission and @RequireRole above that decorator.',
    );
  }

  // What a factory makes was not there when the others inherited, before Nest read their guards.
  const tooLate = inheritDemands(host);
  for (const handler of handlers) {
    const { name, value, kind } = handler;
    const own = demandsOn(value);
    if (own.length + demandsOn(owner).length === 0) continue;
    const where = `${owner.name}.${name}`;
    // Nest reads a route from the prototype's method, and its guards from the instance's.
    if (!enforces((wrapper.instance as Record<string, object>)[name]!, own)) {
      throw usageError(
        `${where} is rebound on the instance, which makes Nest drop its guards. ` +
          'Leave it a plain method, or put the demand on the class.',
      );
    }
    if (own.length > 0 && !wrapper.isDependencyTreeStatic()) refuseRebinding(owner);
    if (!module.injectables.has(RespoDemandGuard) || tooLate.includes(handler)) {
      throw usageError(
        `${where} has a demand, and Nest attaches guards only where the class itself is the ` +
          `provider: write providers: [${owner.name}].`,
      );
    }
    if (fieldsUnguarded && (kind === 'field' || kind === 'reference')) {
      throw usageError(
        `${where} has a demand, and Nest runs no guard on a field resolver unless ` +
          "GraphQLModule has fieldResolverEnhancers: ['guards'].",
      );
    }
  }
}

function enforces(target: object, demands: readonly Demand[]): boolean {
  if (demands.length === 0) return true;
  const kept = demandsOn(target);
  return (
    demands.every((demand) => kept.includes(demand)) && guardsOn(target).includes(RespoDemandGuard)
  );
}
