import { Type } from 'typebox';
import { Field } from '../fields.js';
import type { Access } from '../http/access.js';
import type { App } from '../http/app.js';
import type { Service } from '../service.js';
import { exactly, names, pageOf, UserView, viewUser } from './shapes.js';

const tags = ['Roles'];

const Role = Type.Object(
  {
    name: Type.String({ examples: ['member'] }),
    description: Type.Unsafe<string | null>({ type: ['string', 'null'] }),
    permissions: names('account.read'),
  },
  { title: 'Role' },
);

const CHANGES = [
  { method: 'PUT', operationId: 'grantRole', summary: 'Grant a role' },
  { method: 'DELETE', operationId: 'revokeRole', summary: 'Revoke a role' },
] as const;

/** `/roles`, and `/users/:id/roles/:role`. */
export function roleRoutes(app: App, { settings: { model } }: Service, access: Access): void {
  app.get(
    '/roles',
    access.route('login', {
      tags,
      operationId: 'listRoles',
      summary: 'List the roles of the policy',
      response: { 200: pageOf(Role) },
    }),
    () => ({
      items: model.roles.map((name) => ({
        name,
        description: model.describe(name) ?? null,
        permissions: [...model.permissionsOf(name)],
      })),
      total: model.roles.length,
    }),
  );

  for (const { method, operationId, summary } of CHANGES) {
    app.route({
      method,
      url: '/users/:id/roles/:role',
      ...access.route('user.grant', {
        tags,
        operationId,
        summary,
        description: 'Doing it again changes nothing.',
        params: exactly({ id: Field.id, role: Field.text }),
        response: { 200: UserView },
      }),
      handler: async (request) => {
        const { id, role } = request.params;
        const changed = await access.write(request, (actor) =>
          actor.changeUser(id, (user, ledger) =>
            method === 'PUT' ? ledger.grant(user, role) : ledger.revoke(user, role),
          ),
        );
        return viewUser(changed);
      },
    });
  }
}
