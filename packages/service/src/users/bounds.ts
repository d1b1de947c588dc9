import { RespoClient, type RespoModel } from '@respo/core';
import { unusedParts, type Permission } from '../policy.js';

/** Which roles a user may hand out, and whose holders they may change. The policy picks one of two rules. */
export interface Bounds {
  /** The rule, for the readers of `/docs`. */
  readonly rule: string;
  /** How a refusal begins, of roles and of a user who has them. */
  readonly refusals: { readonly roles: string; readonly user: string };
  /** The names that put `roles` out of reach for somebody who has `own`. */
  beyond(own: RespoClient, roles: RespoClient): readonly string[];
  /** How the policy lets somebody come by more than it seems to give them, and what of it is not used. */
  warnings(): string[];
}

/** The rule for a policy. An empty `assigns` counts too: it was written to allow nothing. */
export function boundsOf(model: RespoModel): Bounds {
  const bounds = 'assigns' in model.toJSON() ? byAssigns(model) : byPermissions(model);
  return { ...bounds, warnings: () => [...bounds.warnings(), ...unusedParts(model)] };
}

function byAssigns(model: RespoModel): Bounds {
  return {
    rule: 'You grant and revoke only the roles that yours assign, and change another user only if you can assign all of theirs.',
    refusals: {
      roles: 'You cannot assign these roles',
      user: 'You cannot change a user who has roles that you cannot assign',
    },
    beyond: (own, roles) =>
      model.roles.filter(
        (role) => !own.canAssign(role, model) && roles.hasRole(role, model, { direct: true }),
      ),
    warnings() {
      const roamers = model.rolesWith('account.any');
      return withinOneAccount(model, ['user.grant', 'user.write']).flatMap((admin) =>
        roamers
          .filter((role) => new RespoClient(admin).canAssign(role, model))
          .map(
            (role) =>
              `The role "${admin}" lacks account.any, but assigns "${role}", which has it. So its holders can reach every account. Take "${role}" out of its "assigns".`,
          ),
      );
    },
  };
}

function byPermissions(model: RespoModel): Bounds {
  const escalates = (own: RespoClient): boolean => own.hasPermission('user.escalate', model);
  const cure = 'Say in the policy which roles each role "assigns".';
  return {
    rule: 'Without `user.escalate`, you cannot grant a role that has a permission you lack, or change a user who has one.',
    refusals: {
      roles: 'You cannot grant roles that have permissions you lack',
      user: 'You cannot change a user who has permissions you lack',
    },
    beyond: (own, roles) =>
      escalates(own) ? [] : roles.permissions(model).filter((p) => !own.hasPermission(p, model)),
    warnings() {
      const warnings = withinOneAccount(model, ['user.escalate']).map(
        (role) =>
          `The role "${role}" has user.escalate without account.any. Its holders can come by any role, also one that reaches other accounts. ${cure}`,
      );
      const admins = model
        .rolesWith('user.grant')
        .map((role) => new RespoClient(role))
        .filter((own) => !escalates(own));
      for (const role of admins.length > 0 ? model.roles : []) {
        const permissions = model.permissionsOf(role);
        const taker = admins.find(
          (own) =>
            !own.hasRole(role, model) && permissions.every((p) => own.hasPermission(p, model)),
        );
        if (!taker) continue;
        warnings.push(
          `Holders of "${taker.toString()}" can give themselves the role "${role}", since it has no permission that they lack. ${cure}`,
        );
      }
      return warnings;
    },
  };
}

/** The roles that have any of these permissions, and not `account.any`. */
function withinOneAccount(model: RespoModel, permissions: Permission[]): readonly string[] {
  return model.roles.filter((role) => {
    const has = (permission: Permission): boolean =>
      new RespoClient(role).hasPermission(permission, model);
    return permissions.some(has) && !has('account.any');
  });
}
