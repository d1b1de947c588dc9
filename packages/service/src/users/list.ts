import type { RespoModel } from '@respo/core';
import { HasPermission, HasRole } from '@respo/typeorm';
import { And, MoreThan, Raw, type FindOptionsWhere } from 'typeorm';
import { User } from '../database/entities.js';
import type { Actor } from './actor.js';
import { searchKey } from './name-key.js';

/** Which users to list. */
export interface Filter {
  readonly skip?: number;
  readonly limit?: number;
  readonly role?: string;
  readonly permission?: string;
  readonly q?: string;
  readonly account_id?: number;
}

/** For a row with no key, the nearest thing to one. */
const KEY = `COALESCE(search_key, name_key || '…' || lower(COALESCE(full_name, '')))`;

/** One page of the users whom an actor sees, by id, and how many there are in all. */
export async function listUsers(
  { manager, onlyAccount }: Actor,
  { skip = 0, limit, role, permission, q, account_id: accountId = onlyAccount }: Filter,
  model: RespoModel,
): Promise<[users: User[], total: number]> {
  const roles = [
    ...(role === undefined ? [] : [HasRole(role, model)]),
    ...(permission === undefined ? [] : [HasPermission(permission, model)]),
  ];
  if ((onlyAccount ?? accountId) !== accountId) return [[], 0];

  const where: FindOptionsWhere<User> = {};
  if (accountId !== undefined) where.accountId = accountId;
  if (roles.length > 0) where.roles = And(...roles);
  const page = { where, order: { id: 'ASC' as const }, skip, take: limit };
  if (!q) return manager.findAndCount(User, page);

  // Not LIKE, for which Postgres expects few matches, and reads every row to fill one page.
  const position = manager.dataSource.options.type === 'postgres' ? 'strpos' : 'instr';
  where.searchKey = Raw(() => `${position}(${KEY}, :part) > 0`, { part: searchKey(q) });
  const users = await manager.find(User, page);
  // No index helps, so the count goes on where the page ended, and no row is read twice.
  if (users.length === 0) return [users, skip && (await manager.countBy(User, where))];
  const rest = { ...where, id: MoreThan(users.at(-1)!.id) };
  const more = users.length === limit ? await manager.countBy(User, rest) : 0;
  return [users, skip + users.length + more];
}
