// Whether a demand stands where Nest runs guards at all.
import { usageError } from '../../usage.js';
import { isController, isGateway, isGraphqlType, isResolver } from '../internals.js';
import { demandsOn, reflect } from '../metadata.js';
import { outlineOf, type Host, type Method, type ClassOutline } from './classes.js';

const CURE =
  'Move it to the route or resolver that leads there, or call model.access(user.roles).require() in the code.';

/** Throws for a demand on a class of the application, or on its method, that no guard would see. */
export function checkPlacement(host: Host): void {
  const { owner, handlers } = host;
  checkMethods(host);
  for (const { declaredOn, name } of handlers) {
    const types = reflect.getMetadata('design:paramtypes', declaredOn, name) as
      unknown[] | undefined;
    for (const type of types ?? []) {
      if (typeof type === 'function' && demandsOn(type).length > 0) refuseData(type);
    }
  }
  if (demandsOn(owner).length === 0) return;
  if (isGateway(owner)) {
    throw usageError(
      `${owner.name} is a gateway with a demand, and Nest runs no guard on a connection or on what ` +
        'is sent to it. Remove the demand, and check user.roles in handleConnection.',
    );
  }
  if (!takesDemands(host)) {
    throw usageError(`${owner.name} has a demand, but is no controller or resolver. ${CURE}`);
  }
}

/**
 * The same for a class that Nest was never given, such as an entity. It may also belong to another
 * application, or be a parent of such a class, so a doubt about it is returned as a warning.
 */
export function checkOutsider(prototype: object, hosts: readonly Host[]): string | undefined {
  const outline = outlineOf(prototype, true);
  const outsider = outline.owner;
  const { name } = outsider;
  if (isGraphqlType(outsider)) refuseData(outsider);
  checkMethods(outline);
  // As a mixin does it. A sibling has its parent's handlers too, but from the same prototype.
  const isCopy = ({ value, declaredOn }: Method): boolean =>
    outline.methods.some((own) => own.value === value && own.declaredOn !== declaredOn);
  for (const { owner, handlers } of hosts) {
    const lost = demandsOn(outsider).some((demand) => !demandsOn(owner).includes(demand));
    if (!lost || !handlers.some(isCopy)) continue;
    throw usageError(
      `${owner.name} has methods that were copied from ${name}, without that class's demand. ` +
        'Extend the class, or put the demand on its methods.',
    );
  }
  if (demandsOn(outsider).length === 0 || takesDemands(outline)) return undefined;
  return `${name} has a demand that guards nothing: no controller or resolver here extends it.`;
}

function takesDemands({ owner, handlers }: ClassOutline): boolean {
  return handlers.length > 0 || isController(owner) || isResolver(owner);
}

function checkMethods({ owner, methods, handlers }: ClassOutline): void {
  // A library may make the real handlers out of a method, and copy its metadata to them.
  const enforced = new Set(handlers.flatMap(({ value }) => demandsOn(value)));
  for (const { name, value, kind } of methods) {
    if (kind || demandsOn(value).every((demand) => enforced.has(demand))) continue;
    if (handlers.some((handler) => handler.name === name)) continue;
    throw usageError(
      `${owner.name}.${name} has a demand, but is no handler, so Nest runs no guard on it. ${CURE}`,
    );
  }
}

function refuseData({ name }: { name: string }): never {
  throw usageError(`${name} has a demand, but describes data, which Nest does not guard. ${CURE}`);
}
