import { Access } from '../../../access.js';
import type { Roles } from '../../../cell.js';
import { RespoError } from '../../../errors.js';
import { actorOf, type RespoModel } from '../../../model.js';
import type { ColumnOption } from '../../column/choose-column.js';
import { describe, fieldsOf, readOptions } from '../options.js';

/** A role of the model, or a plain `string` from outside. A misspelt literal does not compile. */
export type RoleName<Role, Name> = string extends Name
  ? Name
  : Name extends Role
    ? Name
    : NoInfer<Role>;

/** What `changeRoles` is to do to a row: add and remove roles, or set them. */
export type RolesChange<Role extends string = string, Name extends string = Role> =
  | {
      readonly add?: readonly RoleName<Role, Name>[];
      readonly remove?: readonly RoleName<Role, Name>[];
      readonly set?: undefined;
      readonly from?: undefined;
    }
  | {
      /** The roles that the row is to hold. Stored names that the model lacks stay, unless the shape is `'one'`. */
      readonly set: readonly RoleName<Role, Name>[];
      /** The roles that a form showed. If the row has others by now, the change is `ERR_RESPO_STALE`. */
      readonly from?: readonly string[];
      readonly add?: undefined;
      readonly remove?: undefined;
    };

/** On whose behalf a row is changed, and what that must leave. `Where` is the ORM's own. */
export interface ActorOptions<Where, Role extends string = string> {
  /** The actor's own row in this table. It is read under the same locks as the row to change. */
  readonly byRow?: Where;
  /**
   * The actor's access, or roles that they have elsewhere; beside `byRow`, only roles. Written out as
   * `undefined`, it is an actor with no roles.
   */
  readonly by?: Access | Roles;
  /** Refuses a change that takes `role` from its last holder `among` these rows. */
  readonly keep?: { readonly role: Role; readonly among: Where | 'all' };
}

/** The options of the function `changeRoles`. */
export interface ChangeOptions<Where, Role extends string = string>
  extends ActorOptions<Where, Role>, ColumnOption {}

export const ACTOR_KEYS = ['byRow', 'by', 'keep'];

/** A change of the right shape. Its names are not checked yet: that depends on the row. */
export interface ParsedChange {
  readonly add: readonly string[];
  readonly remove: readonly string[];
  /** Whether every known role that is not under `add` goes. */
  readonly isSet: boolean;
  /** Whether unknown names then go too. */
  readonly setsUnknown?: boolean;
  readonly from?: readonly string[] | undefined;
}

/** The options of a call, of the right shape. */
export interface Terms {
  /** The actor, without the roles of their row. Absent if there is none. */
  readonly by?: Access;
  readonly byRow?: { readonly where: unknown };
  readonly keep?: { readonly role: string; readonly among: unknown };
}

const CHANGE_KEYS = ['add', 'remove', 'set', 'from'] as const;

/** Copies a change, which may be a request's body, or throws for what is wrong with its shape. */
export function readChange(change: unknown): ParsedChange {
  const refuse = (problem: string): never => {
    const message = `A change of roles is { add, remove } or { set }, each an array of names. This one ${problem}.`;
    throw new RespoError('ERR_RESPO_INVALID_VALUE', message, { status: 400 });
  };
  const fields = fieldsOf(change, CHANGE_KEYS, refuse);
  const [add, remove, set, from] = CHANGE_KEYS.map((key) => {
    const list = fields[key];
    if (list === undefined) return undefined;
    if (!Array.isArray(list)) return refuse(`has ${describe(list)} as "${key}"`);
    return Array.from(list, (name: unknown, index) =>
      typeof name === 'string' ? name : refuse(`has ${describe(name)} at ${key}[${index}]`),
    );
  });
  if (set && (add ?? remove)) refuse(`has "set" beside "${add ? 'add' : 'remove'}"`);
  // As from `{ set: body.roles }`, where the body has none.
  if ('set' in fields && !(set ?? add ?? remove)) refuse('has undefined as "set"');
  if (from && !set) refuse('has "from" without "set"');
  return { add: set ?? add ?? [], remove: remove ?? [], isSet: set !== undefined, from };
}

/** Copies a call's options, and makes an actor of them. */
export function readTerms(given: ActorOptions<unknown>, model: RespoModel): Terms {
  const { by, byRow, keep } = given;
  if (keep !== undefined) readOptions('"keep"', keep, ['role', 'among']);
  if (by instanceof Access && 'byRow' in given) {
    throw new RespoError(
      'ERR_RESPO_USAGE',
      'Beside "byRow", "by" takes no access: its roles were read earlier, and would undo a demotion. ' +
        'Leave it out, and keep API keys from this call with requireUser or access.isLimited.',
    );
  }
  return {
    ...(('by' in given || 'byRow' in given) && { by: actorOf(by, model) }),
    ...('byRow' in given && { byRow: { where: byRow } }),
    ...(keep && { keep: { role: keep.role, among: keep.among } }),
  };
}
