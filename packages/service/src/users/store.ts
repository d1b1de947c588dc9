import { randomBytes } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { Account, User } from '../database/entities.js';
import { Problem, quote } from '../problem.js';
import { nameKey, searchKey } from './name-key.js';

/** The user of this name, in any letter case. */
export function userNamed(manager: EntityManager, username: string): Promise<User | null> {
  return manager.findOneBy(User, { nameKey: nameKey(username) });
}

/** The account of this name, in any letter case. */
export function accountNamed(manager: EntityManager, name: string): Promise<Account | null> {
  return manager.findOneBy(Account, { nameKey: nameKey(name) });
}

/** An unsaved, active user, who still needs a password. */
export function newUser(fields: Pick<User, 'username' | 'accountId' | 'roles'>): User {
  return Object.assign(new User(), { fullName: null, active: true }, fields);
}

/** Sets a password's hash, which ends the user's tokens and cookies. */
export function setPassword(user: User, hash: string): void {
  user.passwordHash = hash;
  user.stamp = randomBytes(12).toString('base64url');
}

/** Saves a user, unless another has the name. */
export async function saveUser(manager: EntityManager, user: User): Promise<User> {
  const namesake = await userNamed(manager, user.username);
  if (namesake && namesake.id !== user.id) {
    throw new Problem(409, `The username ${quote(user.username)} is taken.`);
  }
  user.nameKey = nameKey(user.username);
  if (!namesake || namesake.fullName !== user.fullName) {
    user.searchKey = searchKey(user.username, user.fullName ?? '');
  }
  return manager.save(user);
}

/** Saves an account under a name, unless another has it. */
export async function saveAccount(
  manager: EntityManager,
  name: string,
  account = new Account(),
): Promise<Account> {
  const namesake = await accountNamed(manager, name);
  if (namesake && namesake.id !== account.id) {
    throw new Problem(409, `The account name ${quote(name)} is taken.`);
  }
  return manager.save(Object.assign(account, { name, nameKey: nameKey(name) }));
}
