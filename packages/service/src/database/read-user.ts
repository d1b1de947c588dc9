import { RespoClient } from '@respo/core';
import type { EntityManager } from 'typeorm';
import type { User } from './entities.js';

interface UserRow {
  username: string;
  name_key: string;
  full_name: string | null;
  active: boolean | number;
  account_id: number;
  roles: string;
  password_hash: string;
  stamp: string;
}

/**
 * A user, to look at and not to save. Every request asks for one, and TypeORM's building of the
 * query and of an entity would cost more than the query itself.
 */
export async function readUser(manager: EntityManager, id: number): Promise<User | undefined> {
  const [row] = await manager.sql<UserRow[]>`SELECT * FROM respo_users WHERE id = ${id}`;
  return (
    row && {
      id,
      username: row.username,
      nameKey: row.name_key,
      fullName: row.full_name,
      active: Boolean(row.active),
      accountId: row.account_id,
      roles: new RespoClient(row.roles),
      passwordHash: row.password_hash,
      stamp: row.stamp,
    }
  );
}
