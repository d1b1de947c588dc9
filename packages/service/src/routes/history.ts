import { Type } from 'typebox';
import { RoleChange } from '../database/entities.js';
import type { Access } from '../http/access.js';
import type { App } from '../http/app.js';
import { ById, exactly, names, pageOf, paging } from './shapes.js';

const ChangeView = Type.Object(
  {
    at: Type.String({ format: 'date-time' }),
    by: Type.Unsafe<number | null>({
      type: ['integer', 'null'],
      description: 'The id of the user who made it, or null for the command',
    }),
    added: names('manager'),
    removed: names('member'),
  },
  { title: 'RoleChange' },
);

/** `/users/:id/history`. */
export function historyRoutes(app: App, access: Access): void {
  app.get(
    '/users/:id/history',
    access.route('user.read', {
      tags: ['Roles'],
      operationId: 'getHistory',
      summary: 'See who changed a user’s roles',
      description: 'Newest first.',
      params: ById,
      querystring: exactly(paging),
      response: { 200: pageOf(ChangeView) },
    }),
    (request) =>
      access.read(request, async (actor) => {
        const user = await actor.findUser(request.params.id);
        const [changes, total] = await actor.manager.findAndCount(RoleChange, {
          where: { userId: user.id },
          order: { id: 'DESC' },
          skip: request.query.skip,
          take: request.query.limit,
        });
        const items = changes.map(({ at, byId, added, removed }) => ({
          at,
          by: byId,
          added,
          removed,
        }));
        return { items, total };
      }),
  );
}
