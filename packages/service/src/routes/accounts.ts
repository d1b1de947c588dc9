import { Type, type Static } from 'typebox';
import { Account } from '../database/entities.js';
import { Field } from '../fields.js';
import type { Access } from '../http/access.js';
import type { App } from '../http/app.js';
import { saveAccount } from '../users/store.js';
import { ById, exactly, pageOf, paging } from './shapes.js';

const tags = ['Accounts'];

const AccountView = Type.Object(
  { id: Field.id, name: Field.accountName },
  { title: 'Account', description: 'The account' },
);
const view = ({ id, name }: Account): Static<typeof AccountView> => ({ id, name });

/** `/accounts` and `/accounts/:id`. */
export function accountRoutes(app: App, access: Access): void {
  app.get(
    '/accounts',
    access.route('account.read', {
      tags,
      operationId: 'listAccounts',
      summary: 'List accounts',
      querystring: exactly(paging),
      response: { 200: pageOf(AccountView) },
    }),
    (request) =>
      access.read(request, async ({ manager, onlyAccount }) => {
        const [accounts, total] = await manager.findAndCount(Account, {
          where: onlyAccount === undefined ? {} : { id: onlyAccount },
          order: { id: 'ASC' },
          skip: request.query.skip,
          take: request.query.limit,
        });
        return { items: accounts.map(view), total };
      }),
  );

  app.post(
    '/accounts',
    access.route('account.any', {
      tags,
      operationId: 'addAccount',
      summary: 'Add an account',
      body: exactly({ name: Field.accountName }, 'NewAccount'),
      response: { 201: AccountView },
    }),
    async (request, reply) => {
      const { name } = request.body;
      const account = await access.write(request, ({ manager }) => saveAccount(manager, name));
      reply.code(201);
      return view(account);
    },
  );

  app.patch(
    '/accounts/:id',
    access.route('account.write', {
      tags,
      operationId: 'changeAccount',
      summary: 'Rename an account',
      params: ById,
      body: exactly({ name: Type.Optional(Field.accountName) }, 'AccountChange'),
      response: { 200: AccountView },
    }),
    (request) =>
      access.write(request, async (actor) => {
        const account = await actor.findAccount(request.params.id);
        return view(await saveAccount(actor.manager, request.body.name ?? account.name, account));
      }),
  );
}
