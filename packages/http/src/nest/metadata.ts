import type { Demand } from '../gate/demand.js';

// Nest loads reflect-metadata. Its types are declared here so that we need not depend on it.
interface Metadata {
  defineMetadata(key: string, value: unknown, target: object, property?: PropertyKey): void;
  getMetadata(key: string, target: object, property?: PropertyKey): unknown;
  getMetadataKeys(target: object): unknown[];
  getOwnMetadata(key: string, target: object, property?: PropertyKey): unknown;
}
export const reflect = Reflect as unknown as Metadata;

const DEMANDS = 'respo:demands';
const PUBLIC = 'respo:public';

/** The prototypes of the classes that have got a demand since an application last started. */
const declared = new Set<object>();

/** The demands on a method, or on a class and the classes that it extends. */
export function demandsOn(target: object): readonly Demand[] {
  return (reflect.getMetadata(DEMANDS, target) as Demand[] | undefined) ?? [];
}

/** Puts demands on a class or a method's function, where a guard can find them. */
export function addDemands(demands: readonly Demand[], target: object): void {
  reflect.defineMetadata(DEMANDS, [...demands, ...demandsOn(target)], target);
}

/** Notes where a demand was written, in a place where no other decorator can drop it. */
export function noteDemand(demand: Demand, prototype: object, name?: string): void {
  declared.add(prototype);
  if (name === undefined) return;
  reflect.defineMetadata(DEMANDS, [demand, ...demandsNamed(prototype, name)], prototype, name);
}

/** The demands that were written above the method of this name, in this very class. */
export function demandsNamed(prototype: object, name: string): readonly Demand[] {
  return (reflect.getOwnMetadata(DEMANDS, prototype, name) as Demand[] | undefined) ?? [];
}

/** Hands each class with a demand to one application: the first that starts after it is declared. */
export function takeDeclared(): object[] {
  const prototypes = [...declared];
  declared.clear();
  return prototypes;
}

/** Marks a class or a method as needing no user. */
export function setPublic(target: object): void {
  reflect.defineMetadata(PUBLIC, true, target);
}

/** Whether this very class or method is marked. A subclass is not opened by its parent. */
export function isPublic(target: object): boolean {
  return reflect.getOwnMetadata(PUBLIC, target) === true;
}
