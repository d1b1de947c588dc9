import { attach } from '../attach.js';
import { demandsNamed, demandsOn, isPublic } from '../metadata.js';
import type { Method, ClassOutline } from './classes.js';

/**
 * Nest keeps guards on a method's function, so an override has none. This gives each handler the
 * demands of the nearest method of its name that has any, up to one that is `@Public()`.
 * It returns the handlers that it changed.
 */
export function inheritDemands({ methods, handlers }: ClassOutline): Method[] {
  return handlers.filter((handler) => {
    const nearest = methods.find(
      (method) =>
        method.name === handler.name && (demandsOf(method).length > 0 || isPublic(method.value)),
    );
    const inherited = nearest?.hidden ? demandsOf(nearest) : [];
    if (inherited.length > 0) attach(inherited, handler.value);
    return inherited.length > 0;
  });
}

/** Those that another decorator has dropped from the function count too. */
function demandsOf({ declaredOn, name, value }: Method): ReturnType<typeof demandsOn> {
  return [...new Set([...demandsNamed(declaredOn, name), ...demandsOn(value)])];
}
