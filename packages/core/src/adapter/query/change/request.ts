import { Access } from '../../../access.js';
import type { Roles } from '../../../cell.js';
import { RespoError, show } from '../../../errors.js';
import { actorOf, type RespoModel } from '../../../model.js';
import type { ColumnOption } from '../../column/choose-column.js';

/** A role of the model, or a plain `string` from outside. A misspelt literal does not compile. */
type RoleName<Role, Name> = string extends Name ? Name : Name extends Role ? Name : NoInfer<Role>;

/** What `changeRoles` is to do to a row: add and remove roles, or set them. */
export type RolesChange<Role extends string = string, Name extends string = Role> =
  | {
      readonly add?: readonly RoleName<Role, Name>[];
      readonly remove?: readonly RoleName<Role, Name>[];
      readonly set?: undefined;
    }
  | {
      /** The roles that the row is to hold. Stored names that the model lacks stay. */
      readonly set: readonly RoleName<Role, Name>[];
      readonly add?: undefined;
      readonly remove?: undefined;
    };

/** On whose behalf `changeRoles` acts, and what it must leave. `Where` is the ORM's own. */
export interface ChangeOptions<Where, Role extends string = string> extends ColumnOption {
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

/** A change of the right shape. Its names are not checked yet: that depends on the row. */
export interface ParsedChange {
  readonly add: readonly string[];
  readonly remove: readonly string[];
  /** Whether every known role that is not under `add` goes. */
  readonly isSet: boolean;
}

/** The options of a call, of the right shape. */
export interface Terms {
  /** The actor, without the roles of their row. Absent if there is none. */
  readonly by?: Access;
  readonly byRow?: { readonly where: unknown };
  readonly keep?: { readonly role: string; readonly among: unknown };
}

const CHANGE_KEYS = ['add', 'remove', 'set'] as const;

/** Copies a change, which may be a request's body, or throws for what is wrong with its shape. */
export function readChange(change: unknown): ParsedChange {
  const refuse = (problem: string): never => {
    const message = `A change of roles is { add, remove } or { set }, each an array of names. This one ${problem}.`;
    throw new RespoError('ERR_RESPO_INVALID_VALUE', message, { status: 400 });
  };
  const fields = fieldsOf(change, CHANGE_KEYS, refuse);
  const [add, remove, set] = CHANGE_KEYS.map((key) => {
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
  return { add: set ?? add ?? [], remove: remove ?? [], isSet: set !== undefined };
}

/** Reads a call's options, and refuses any that it does not know: a misspelt one would turn a check off. */
export function readTerms(
  options: unknown,
  adapterKeys: readonly string[],
  model: RespoModel,
): Terms {
  const keys = ['byRow', 'by', 'keep', ...adapterKeys];
  const refuser =
    (subject: string, shape: string) =>
    (problem: string): never => {
      throw new RespoError('ERR_RESPO_USAGE', `${subject} ${problem}; it is { ${shape} }.`);
    };
  const given: ChangeOptions<unknown> = fieldsOf(
    options,
    keys,
    refuser('The last argument of changeRoles', keys.join(', ')),
  );
  const { by, byRow, keep } = given;
  if (keep !== undefined) fieldsOf(keep, ['role', 'among'], refuser('"keep"', 'role, among'));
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

/** An object that has no key but these. A promise or a `Map` has none at all, and must not pass for `{}`. */
function fieldsOf(
  value: unknown,
  keys: readonly string[],
  refuse: (problem: string) => never,
): Record<string, unknown> {
  if (kindOf(value) !== 'Object') refuse(`is ${describe(value)}`);
  const unknown = Object.keys(value as object).find((key) => !keys.includes(key));
  if (unknown !== undefined) refuse(`has the unknown key ${show(unknown)}`);
  return value as Record<string, unknown>;
}

function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

function describe(value: unknown): string {
  return typeof value === 'object' && value !== null
    ? `a value of type ${kindOf(value)}`
    : show(value);
}
