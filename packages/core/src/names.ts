export const MAX_NAME_LENGTH = 128;

/** Parts of letters, digits, `_` and `-`, joined by `.`, `:` or `/`. */
export const PERMISSION_NAME = /^\w[\w-]*(?:[.:/][\w-]+)*$/;
/** The same, and a space joins parts too. */
export const ROLE_NAME = /^\w[\w-]*(?:[.:/ ][\w-]+)*$/;

/** The only role names that a model of format 1 can hold. */
export const CLASSIC_ROLE = /^[a-z_0-9]+$/;
/** The only permissions that format 1 can hold, and the only ones that bring a `<collection>.all`. */
export const CLASSIC_PERMISSION = /^[a-z_0-9]+\.[a-z_0-9]+$/;

/** In a policy with `custom_roles`, how the name of a custom role starts. */
export const CUSTOM_PREFIX = 'custom:';
export const CUSTOM_NAME = /^custom:[\w-]{1,121}$/;
/** Under `assigns`, all the custom roles. */
export const ANY_CUSTOM = 'custom:*';

/** The key of a name in `ROLES` or `PERMS`. */
export function constantOf(name: string): string {
  return name.toUpperCase().replace(/[.:/]/g, '__').replace(/[- ]/g, '_');
}

type Replaced<
  Text extends string,
  From extends string,
  To extends string,
  Done extends string = '',
> = Text extends `${infer Head}${From}${infer Rest}`
  ? Replaced<Rest, From, To, `${Done}${Head}${To}`>
  : `${Done}${Text}`;

type WithoutJoins<Name extends string> = Replaced<
  Replaced<Replaced<Name, '.', '__'>, ':', '__'>,
  '/',
  '__'
>;

/** `constantOf`, for the type checker. */
export type ConstantOf<Name extends string> = Uppercase<
  Replaced<Replaced<WithoutJoins<Name>, '-', '_'>, ' ', '_'>
>;

/** The type of `ROLES` and `PERMS`: each constant maps to its name. */
export type Constants<Name extends string> = { readonly [N in Name as ConstantOf<N>]: N };
