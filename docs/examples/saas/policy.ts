import { definePolicy } from '@respo/core/compiler';

export const model = definePolicy({
  permissions: ['note.read', 'note.edit_own', 'note.edit_any', 'invoice.read', 'member.manage'],
  custom_roles: { permissions: ['note.*', 'invoice.read'] },
  roles: [
    { name: 'member', permissions: ['note.read', 'note.edit_own'] },
    { name: 'billing', permissions: ['invoice.read'] },
    {
      name: 'admin',
      include: ['member'],
      permissions: ['note.edit_any', 'member.manage'],
      assigns: ['member', 'admin', 'custom:*'],
    },
    { name: 'owner', include: ['admin', 'billing'], assigns: ['owner', 'billing'] },
    { name: 'support', permissions: ['note.read'] }, // nobody assigns it
  ],
});
