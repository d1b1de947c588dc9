import { definePolicy } from '@respo/core/compiler';

/** Fifty roles with no meaning, for writers that each need their own. */
export const PLAIN_ROLES = Array.from({ length: 50 }, (_, index) => `r${index}`);

export const model = definePolicy({
  permissions: ['user.read', 'user.update', 'post.create', 'post.delete'],
  roles: [
    { name: 'default', permissions: ['user.read'] },
    { name: 'editor', include: ['default'], permissions: ['post.create'] },
    { name: 'admin', include: ['editor'], permissions: ['user.update'], renamed_from: ['staff'] },
    { name: 'admin_ro', permissions: ['user.read'] },
    { name: 'auditor', permissions: ['user.read'] },
    { name: 'owner', include: ['admin'], assigns: '*' },
    ...PLAIN_ROLES.map((name) => ({ name })),
  ],
  constraints: [{ exclusive: ['admin', 'auditor'] }],
});
