import { RespoError } from '../../errors.js';

type Method = (...args: never[]) => unknown;

/**
 * Replaces a method of an ORM with what `wrapper` makes of it. If this version of the ORM has no such
 * method, it throws: carrying on would lose role changes in silence.
 */
export function wrap<Target extends Record<Name, Method>, Name extends keyof Target & string>(
  target: Target,
  name: Name,
  wrapper: (original: Target[Name]) => Target[Name],
): void {
  if (typeof target[name] !== 'function') {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `This version of the ORM is not supported: it has no method "${name}", which respo relies on.`,
    );
  }
  const value = wrapper(target[name]);
  Object.defineProperty(target, name, { value, writable: true, configurable: true });
}
