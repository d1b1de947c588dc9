import { createParamDecorator } from '@nestjs/common';
import type { Access } from '@respo/core';
import type { AskedIn } from '../options.js';
import { readAskedIn } from '../gate/roles-in.js';
import { usageError } from '../usage.js';
import type { ExecutionContext } from './options.js';

type Find = (names: readonly string[] | undefined) => Access;

const finders = new WeakMap<object, Map<unknown, Find>>();

/**
 * A parameter gets another context than the guards did, so a call is known by its arguments: by its request,
 * or in GraphQL by its `info` and its parent, since the references of one request share an `info`.
 */
function callOf(context: ExecutionContext): [owner: object, parent: unknown] {
  const values = context.getArgs<object[]>();
  return context.getType() === 'http' ? [values[0]!, undefined] : [values.at(-1)!, values[0]];
}

/**
 * Notes where `@AccessOf` finds what was judged in a call.
 * @internal
 */
export function offerAccess(context: ExecutionContext, find: Find): void {
  const [owner, parent] = callOf(context);
  // A unit test's context may have no arguments.
  if (owner instanceof Object)
    finders.set(owner, (finders.get(owner) ?? new Map<unknown, Find>()).set(parent, find));
}

const decorator = createParamDecorator(
  ({ names }: { names?: string[] }, context: ExecutionContext) => {
    const [owner, parent] = callOf(context);
    const find = finders.get(owner)?.get(parent);
    if (find) return find(names);
    throw usageError('@AccessOf needs a handler that RespoGuard has judged. Give it a demand.');
  },
);

/**
 * Decorates a handler's parameter, which gets the access that its demand with the same `in` judged.
 * Beside a demand with `in`, `{ in: null }` asks for the user's own roles.
 */
export function AccessOf(options?: AskedIn<string>): ParameterDecorator {
  return decorator({ names: readAskedIn('@AccessOf', options) });
}
