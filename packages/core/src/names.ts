export const MAX_NAME_LENGTH = 128;
export const ROLE_NAME = /^[a-z_0-9]+$/;
export const PERMISSION_NAME = /^[a-z_0-9]+\.[a-z_0-9]+$/;

/** The key of a name in `ROLES` or `PERMS`. */
export function constantOf(name: string): string {
  return name.toUpperCase().replace('.', '__');
}

/** `constantOf`, for the type checker. */
export type ConstantOf<Name extends string> = Name extends `${infer Collection}.${infer Action}`
  ? Uppercase<`${Collection}__${Action}`>
  : Uppercase<Name>;

/** The type of `ROLES` and `PERMS`: each constant maps to its name. */
export type Constants<Name extends string> = { readonly [N in Name as ConstantOf<N>]: N };
