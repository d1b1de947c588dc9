import { RespoClient, type RespoModel } from '@respo/core';
import { MoreThan, type EntityManager } from 'typeorm';
import { hashPassword } from '../auth/passwords.js';
import { Database } from '../database/database.js';
import { Account, User } from '../database/entities.js';
import { Field } from '../fields.js';
import { quote } from '../problem.js';
import { commaList } from '../setting.js';
import { readSettings, type Settings } from '../settings.js';
import { Ledger } from '../users/ledger.js';
import {
  accountNamed,
  newUser,
  saveAccount,
  saveUser,
  setPassword,
  userNamed,
} from '../users/store.js';
import { compileCheck } from '../validation.js';
import { readPassword } from './read-password.js';

/** `users add`. */
export function add(
  username: string,
  options: { roles?: string; account: string; passwordStdin?: boolean },
): Promise<void> {
  return withDatabase(
    async (database, { model, defaultRoles }) => {
      const problem =
        compileCheck(Field.username, 'username')(username) ??
        compileCheck(Field.accountName, 'account name')(options.account);
      if (problem) throw problem;
      const names = options.roles === undefined ? defaultRoles : commaList(options.roles);
      const roles = RespoClient.of(names, model);
      const hash = await hashPassword(await readPassword(options.passwordStdin));
      return database.write(async (manager) => {
        const account =
          (await accountNamed(manager, options.account)) ??
          (await saveAccount(manager, options.account));
        const user = newUser({ username, accountId: account.id, roles });
        setPassword(user, hash);
        await new Ledger(manager, model, null).add(user);
        return `Added ${username} (id ${user.id}) to the account ${account.name}. ${rolesOf(user)}`;
      });
    },
    { create: true },
  );
}

/** `users delete`. */
export function remove(username: string): Promise<void> {
  return withUser(username, async (user, ledger) => {
    await ledger.delete(user);
    return `Deleted ${user.username}.`;
  });
}

/** `users list`. */
export function list(): Promise<void> {
  return withDatabase(async (database) => {
    const users: User[] = [];
    // In pages, so that no query nears the time limit.
    for (let more = true; more;) {
      const where = { id: MoreThan(users.at(-1)?.id ?? 0) };
      const page = await database.read((manager) =>
        manager.find(User, { where, order: { id: 'ASC' }, take: 1000 }),
      );
      users.push(...page);
      more = page.length > 0;
    }
    const accounts = await database.read((manager) => manager.find(Account));
    const accountNames = new Map(accounts.map(({ id, name }) => [id, name]));
    return table([
      ['ID', 'USERNAME', 'ACCOUNT', 'ACTIVE', 'ROLES'],
      ...users.map((user) => [
        String(user.id),
        user.username,
        accountNames.get(user.accountId)!,
        user.active ? 'yes' : 'no',
        user.roles.toString(),
      ]),
    ]);
  });
}

/** `users set-password`. */
export function changePassword(
  username: string,
  options: { passwordStdin?: boolean },
): Promise<void> {
  return withDatabase(async (database) => {
    await database.read((manager) => find(manager, username));
    const hash = await hashPassword(await readPassword(options.passwordStdin));
    return database.write(async (manager) => {
      const user = await find(manager, username);
      setPassword(user, hash);
      await saveUser(manager, user);
      return `Set the password of ${user.username}, and ended their logins.`;
    });
  });
}

/** `users grant`. */
export function grant(username: string, role: string): Promise<void> {
  return withUser(username, async (user, ledger) => {
    const { added } = await ledger.grant(user, role);
    return added.length > 0
      ? `Granted ${role} to ${user.username}. ${rolesOf(user)}`
      : `${user.username} already holds ${role}.`;
  });
}

/** `users revoke`. */
export function revoke(username: string, role: string): Promise<void> {
  return withUser(username, async (user, ledger, model) => {
    const { removed } = await ledger.revoke(user, role);
    const outcome =
      removed.length > 0
        ? `Revoked ${role} from ${user.username}.`
        : `${user.username} was not granted ${role}.`;
    const kept = model.isRole(role) && user.roles.hasRole(role, model);
    return `${outcome}${kept ? ' They still have it through another role.' : ''} ${rolesOf(user)}`;
  });
}

/** Runs a command, and prints its report once its changes are committed. */
async function withDatabase(
  command: (database: Database, settings: Settings) => Promise<string>,
  options = { create: false },
): Promise<void> {
  const settings = readSettings();
  const database = await Database.open(settings.location, options);
  try {
    console.log(await command(database, settings));
  } finally {
    await database.close();
  }
}

function withUser(
  username: string,
  change: (user: User, ledger: Ledger, model: RespoModel) => Promise<string>,
): Promise<void> {
  return withDatabase((database, { model }) =>
    database.write(async (manager) =>
      change(await find(manager, username), new Ledger(manager, model, null), model),
    ),
  );
}

async function find(manager: EntityManager, username: string): Promise<User> {
  const user = await userNamed(manager, username);
  if (user) return user;
  throw new Error(`There is no user named ${quote(username)}.`);
}

function rolesOf(user: User): string {
  return `Roles: ${user.roles.roles.join(', ') || 'none'}.`;
}

function table(rows: string[][]): string {
  const widths = rows[0]!.map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column]!.length), 0),
  );
  const line = (row: string[]): string =>
    row.map((cell, column) => cell.padEnd(widths[column]!)).join('  ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}
