import type { Demand } from '../demand.js';

// Nest loads reflect-metadata. Its types are declared here so that we need not depend on it.
interface Metadata {
  defineMetadata(key: string, value: unknown, target: object, property?: PropertyKey): void;
  getMetadata(key: string, target: object): unknown;
  getMetadataKeys(target: object): unknown[];
  getOwnMetadata(key: string, target: object, property?: PropertyKey): unknown;
}
const reflect = Reflect as unknown as Metadata;

const DEMANDS = 'respo:demands';
const PUBLIC = 'respo:public';

/** The demands on a method, or on a class and the classes that it extends. */
export function demandsOn(target: object): readonly Demand[] {
  return (reflect.getMetadata(DEMANDS, target) as Demand[] | undefined) ?? [];
}

/**
 * Adds a demand to a class, or to a method. A method's is on the function, where a guard can find
 * it, and is noted under the method's name too, where no other decorator can drop it.
 */
export function addDemand(
  demand: Demand,
  target: object,
  name?: PropertyKey,
  method?: object,
): void {
  const holder = method ?? target;
  reflect.defineMetadata(DEMANDS, [demand, ...demandsOn(holder)], holder);
  if (!method) return;
  reflect.defineMetadata(DEMANDS, [demand, ...demandsNamed(target, name!)], target, name);
}

/** The demands that were written above the method of this name, in this very class. */
export function demandsNamed(prototype: object, name: PropertyKey): readonly Demand[] {
  return (reflect.getOwnMetadata(DEMANDS, prototype, name) as Demand[] | undefined) ?? [];
}

/** Marks a class or a method as needing no user. */
export function setPublic(target: object): void {
  reflect.defineMetadata(PUBLIC, true, target);
}

/** Whether this very class or method is marked. A subclass is not opened by its parent. */
export function isPublic(target: object): boolean {
  return reflect.getOwnMetadata(PUBLIC, target) === true;
}

/** Whether a function carries nothing of any decorator, not even its route, as after `bind`. */
export function isUndecorated(method: object): boolean {
  return reflect.getMetadataKeys(method).length === 0;
}

// The rest reads keys that are internal to Nest, which has no public way to ask. Tests pin each one.

/** The guards that `@UseGuards` put on a class or a method. */
export function guardsOn(target: object): readonly unknown[] {
  return (reflect.getMetadata('__guards__', target) as unknown[] | undefined) ?? [];
}

/** Whether a method is a `@ResolveField` or a `@ResolveReference`. */
export function isFieldResolver(method: object): boolean {
  return ['graphql:resolve_property', 'graphql:resolve_reference'].some((key) =>
    reflect.getMetadata(key, method),
  );
}

/** Whether a provider holds the options of a `GraphQLModule` that runs no guard on field resolvers. */
export function skipsFieldGuards({
  token,
  instance,
}: {
  token: unknown;
  instance: unknown;
}): boolean {
  if (token !== 'GqlModuleOptions') return false;
  const options = instance as { fieldResolverEnhancers?: string[] } | undefined;
  return !options?.fieldResolverEnhancers?.includes('guards');
}
