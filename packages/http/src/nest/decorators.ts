import type { RespoModel } from '@respo/core';
import { ANY_USER, checkNames, readDemand, type Demand } from '../gate/demand.js';
import { withNeeds, type WithNeeds } from '../guards.js';
import type { AnyOption, AskedIn, Names } from '../options.js';
import { checkIn, readAskedIn, readIn } from '../gate/roles-in.js';
import { checkOptions, usageError } from '../usage.js';
import { AccessOf } from './access-of.js';
import { anchorGuards, attach } from './attach.js';
import { noteDemand, setPublic } from './metadata.js';
import type { DemandOptions } from './options.js';

type Decorator = ClassDecorator & MethodDecorator;
type Demanding = WithNeeds<Decorator>;

/**
 * Lets in whoever has all of these permissions, or with `any` one of them:
 * `@RequirePermission('user.update')`. Those on a class and on its method all apply.
 */
export function RequirePermission(
  permissions: Names<string>,
  options?: DemandOptions & AnyOption,
): Demanding {
  return demanding(readDemand('permission', permissions, options));
}

/** Lets in whoever has any of these roles, directly or through `include`, and is not limited by scopes. */
export function RequireRole(roles: Names<string>, options?: DemandOptions): Demanding {
  return demanding(readDemand('role', roles, options));
}

/** Lets in any user whom no scopes limit, and no anonymous request. */
export function RequireUser(): Demanding;
export function RequireUser(options?: unknown): Demanding {
  // Passed over, `{ in: 'org' }` would let in a user who is no member.
  if ('in' in Object(options)) {
    throw usageError('@RequireUser() takes nothing. For "in", demand a role or a permission.');
  }
  return demanding(ANY_USER);
}

/**
 * Opens a class or a method to requests with no user. A role or a permission that it requires is still
 * needed, but an override with `@Public()` inherits none from the method that it overrides.
 */
export function Public(): Decorator {
  return decorator((target, _name, method) => setPublic(method ?? target));
}

/**
 * The decorators with the model's names as their types, so that a misspelt one does not compile. With the
 * keys of `rolesIn` as `in`, that holds for those too.
 * @example
 * export const { RequirePermission, RequireRole } = createDecorators(model, { in: ['org'] });
 */
export function createDecorators<
  Role extends string,
  Permission extends string,
  In extends string = string,
>(
  model: RespoModel<Role, Permission>,
  known: { in?: readonly In[] } = {},
): {
  RequirePermission: (
    permissions: Names<Permission>,
    options?: DemandOptions<In> & AnyOption,
  ) => Demanding;
  RequireRole: (roles: Names<Role>, options?: DemandOptions<In>) => Demanding;
  AccessOf: (options?: AskedIn<In>) => ParameterDecorator;
} {
  checkOptions('createDecorators', known, { in: 'value' });
  const keys = readIn(known);
  const checkKeys = (names: readonly string[] = []): void => {
    if (keys.length > 0) checkIn(names, keys, 'the list of createDecorators');
  };
  const checked = (kind: 'permission' | 'role') => (names: unknown, options?: DemandOptions) => {
    const demand = readDemand(kind, names, options);
    checkNames(demand.needs, model);
    checkKeys(demand.needs.in);
    return demanding(demand);
  };
  return {
    RequirePermission: checked('permission'),
    RequireRole: checked('role'),
    AccessOf(options) {
      checkKeys(readAskedIn('@AccessOf', options));
      return AccessOf(options);
    },
  };
}

function demanding(given: Demand): Demanding {
  const made = decorator((target, name, method) => {
    if (typeof name === 'symbol' || (method && typeof target === 'function')) {
      throw usageError(
        `Nest runs no guard on "${String(name)}", which is static or named by a symbol. ` +
          'Move the demand to the handler that calls it.',
      );
    }
    // A copy for each place, since the check at the start follows a demand by its identity.
    const demand = { ...given };
    const prototype = method ? target : (target as { prototype: object }).prototype;
    attach([demand], method ?? target);
    noteDemand(demand, prototype, name);
    anchorGuards(prototype);
  });
  return withNeeds(made, given);
}

function decorator(
  apply: (target: object, name?: string | symbol, method?: object) => void,
): Decorator {
  return (target: object, name?: string | symbol, descriptor?: { value?: unknown } | number) => {
    const isParameter = typeof descriptor === 'number';
    const method = isParameter ? undefined : descriptor?.value;
    if (isParameter || (name !== undefined && typeof method !== 'function')) {
      const what = isParameter ? 'a parameter' : `"${String(name)}"`;
      throw usageError(
        `Nest guards classes and methods, and ${what} is neither. Move the decorator to a handler.`,
      );
    }
    apply(target, name, method as object | undefined);
  };
}
