import { UseGuards } from '@nestjs/common';
import type { RespoModel } from '@respo/core';
import { checkNames, readDemand, type Demand } from '../demand.js';
import type { Names } from '../options.js';
import { usageError } from '../usage.js';
import { RespoDemandGuard } from './guard.js';
import { addDemand, setPublic } from './metadata.js';
import type { DemandOptions } from './options.js';

type Decorator = ClassDecorator & MethodDecorator;

/** Lets in whoever has all of these permissions. A class's demands and a method's all apply. */
export function RequirePermission(permissions: Names<string>, options?: DemandOptions): Decorator {
  return demanding(readDemand('permission', permissions, options));
}

/** Lets in whoever has any of these roles, directly or through `include`. */
export function RequireRole(roles: Names<string>, options?: DemandOptions): Decorator {
  return demanding(readDemand('role', roles, options));
}

/** Lifts the guard's need for a user from a class or a method. It lifts no demand. */
export function Public(): Decorator {
  return decorator((target, _name, method) => setPublic(method ?? target));
}

/** The decorators with the model's names as their types, so that a misspelt one does not compile. */
export function createDecorators<Role extends string, Permission extends string>(
  model: RespoModel<Role, Permission>,
): {
  RequirePermission: (permissions: Names<Permission>, options?: DemandOptions) => Decorator;
  RequireRole: (roles: Names<Role>, options?: DemandOptions) => Decorator;
} {
  const checked = (kind: 'permission' | 'role') => (names: unknown, options?: DemandOptions) => {
    const demand = readDemand(kind, names, options);
    checkNames(demand, model);
    return demanding(demand);
  };
  return { RequirePermission: checked('permission'), RequireRole: checked('role') };
}

function demanding(demand: Demand): Decorator {
  return decorator((target, name, method) => {
    addDemand(demand, target, name, method);
    if (method) UseGuards(RespoDemandGuard)(target, name!, { value: method });
    else UseGuards(RespoDemandGuard)(target as () => void);
  });
}

function decorator(
  apply: (target: object, name?: string | symbol, method?: object) => void,
): Decorator {
  return (target: object, name?: string | symbol, descriptor?: { value?: unknown }) => {
    const method = descriptor?.value;
    if (name !== undefined && typeof method !== 'function') {
      throw usageError(`Nest guards classes and methods, and "${String(name)}" is neither.`);
    }
    apply(target, name, method as object | undefined);
  };
}
