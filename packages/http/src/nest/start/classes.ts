import type { ModulesContainer } from '@nestjs/core';
import { handlerKindOf, isController, type HandlerKind } from '../internals.js';

export type Module = NonNullable<ReturnType<ModulesContainer['get']>>;
/** Nest's record of a controller, a provider, a guard or the like. */
export type Wrapper = NonNullable<ReturnType<Module['providers']['get']>>;

export interface Method {
  readonly name: string;
  readonly value: object;
  /** The prototype that declares it. */
  readonly declaredOn: object;
  readonly kind: HandlerKind | undefined;
  /** Whether a subclass overrides it. */
  readonly hidden: boolean;
}

/** A class, with its methods and those of its parents, nearest first. */
export interface ClassOutline {
  readonly owner: { readonly name: string };
  readonly methods: readonly Method[];
  /** The methods that Nest calls, and guards. */
  readonly handlers: readonly Method[];
}

/** A class of which the application has an instance. */
export interface Host extends ClassOutline {
  readonly wrapper: Wrapper;
  readonly module: Module;
}

const parentOf = (child: unknown): object | null => Object.getPrototypeOf(child) as object | null;

/** All that these modules hold. Before Nest calls a constructor, an instance is an empty stand-in. */
export function hostsIn(modules: Iterable<Module>): Host[] {
  return [...modules].flatMap((module) => {
    const { controllers, providers, injectables, middlewares } = module;
    const wrappers = [controllers, providers, injectables, middlewares].flatMap(
      (all) => [...all.values()] as Wrapper[],
    );
    return wrappers.flatMap((wrapper) => {
      const prototype = parentOf(wrapper.instance ?? {});
      if (wrapper.isAlias || typeof prototype?.constructor !== 'function') return [];
      const routed =
        controllers.get(wrapper.token) === wrapper || isController(prototype.constructor);
      return { ...outlineOf(prototype, routed), wrapper, module };
    });
  });
}

/** Reads a prototype, and runs no getter. Only a controller is `routed`: elsewhere `@Get` does nothing. */
export function outlineOf(prototype: object, routed: boolean): ClassOutline {
  const methods: Method[] = [];
  const seen = new Set<string>();
  let declaredOn: object | null = prototype;
  for (; declaredOn && declaredOn !== Object.prototype; declaredOn = parentOf(declaredOn)) {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(declaredOn))) {
      const value: unknown = descriptor.value;
      if (typeof value === 'function' && name !== 'constructor') {
        const kind = handlerKindOf(value, name, prototype.constructor);
        const hidden = seen.has(name);
        methods.push({
          name,
          value,
          declaredOn,
          hidden,
          kind: routed || kind !== 'route' ? kind : undefined,
        });
      }
      seen.add(name);
    }
  }
  const handlers = methods.filter(({ kind, hidden }) => kind && !hidden);
  return { owner: prototype.constructor, methods, handlers };
}
