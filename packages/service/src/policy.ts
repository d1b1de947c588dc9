import type { RespoModel } from '@respo/core';
import { definePolicy } from '@respo/core/compiler';
import { loadRespoModel } from '@respo/core/node';

const PERMISSIONS = {
  'user.read': 'See users',
  'user.write': 'Add, change and delete users',
  'user.grant': 'Grant and revoke roles',
  'user.escalate': 'Counts as an admin, of whom the last cannot be removed',
  'account.read': 'See accounts',
  'account.write': 'Rename accounts',
  'account.any': 'Reach every account, and add accounts',
};

/** A permission that the service itself asks for, and so one that every policy must declare. */
export type Permission = keyof typeof PERMISSIONS;

/** The built-in policy, or the given one once it is known to declare the service's permissions. */
export function loadPolicy(policy: string | RespoModel | undefined): RespoModel {
  if (policy === undefined) return builtInPolicy();
  const model = typeof policy === 'string' ? loadRespoModel(policy) : policy;
  if (typeof model?.isPermission !== 'function')
    throw new Error('Expected a path or a RespoModel.');
  const missing = Object.keys(PERMISSIONS).filter((name) => !model.isPermission(name));
  if (missing.length > 0) {
    throw new Error(`The policy must also declare these permissions: ${missing.join(', ')}.`);
  }
  // With none, a custom name that a row has come by is a stale name like any other.
  return hasCustomRoles(model) ? model.withCustomRoles([]) : model;
}

/** What to tell the operator of the parts of a policy that the service does not use. */
export function unusedParts(model: RespoModel): string[] {
  const warning =
    'The service has nowhere to keep custom roles, and ignores "custom_roles" in the policy.';
  return hasCustomRoles(model) ? [warning] : [];
}

function hasCustomRoles(model: RespoModel): boolean {
  return 'custom' in model.toJSON();
}

/** The role to suggest for the first admin: the widest of those that hold `user.escalate`. */
export function adminRole(model: RespoModel): string | undefined {
  const size = (role: string): number => model.permissionsOf(role).length;
  return model.rolesWith('user.escalate').toSorted((a, b) => size(b) - size(a))[0];
}

function builtInPolicy(): RespoModel {
  return definePolicy({
    permissions: Object.entries(PERMISSIONS).map(([name, description]) => ({
      name: name as Permission,
      description,
    })),
    roles: [
      { name: 'member', description: 'Sees their own account', permissions: ['account.read'] },
      {
        name: 'manager',
        description: 'Sees the users of their account',
        include: ['member'],
        permissions: ['user.read'],
      },
      {
        name: 'account_admin',
        description: 'Runs their account and its users',
        include: ['manager'],
        permissions: ['user.write', 'user.grant', 'account.write'],
        assigns: ['member', 'manager', 'account_admin'],
      },
      {
        name: 'admin',
        description: 'Runs every account',
        include: ['account_admin'],
        permissions: ['user.escalate', 'account.any'],
        assigns: '*',
      },
    ],
  });
}
