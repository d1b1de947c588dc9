import type { RespoClient, RespoModel } from '@respo/core';
import { HasPermission } from '@respo/typeorm';
import { Not, type EntityManager } from 'typeorm';
import { Account, User } from '../database/entities.js';
import type { Permission } from '../policy.js';
import { Problem } from '../problem.js';
import { saveUser } from './store.js';

/** A user at work in the database. Every rule about who may see or change whom is here. */
export class Actor {
  constructor(
    readonly user: User,
    readonly manager: EntityManager,
    private readonly model: RespoModel,
  ) {}

  /** The one account that this user can reach, or nothing if they can reach all. */
  get onlyAccount(): number | undefined {
    return this.#can('account.any') ? undefined : this.user.accountId;
  }

  /** Throws unless this user holds a permission. */
  require(permission: Permission): void {
    if (!this.#can(permission)) throw new Problem(403, `This needs the permission ${permission}.`);
  }

  /** An account within reach. Any other is answered like one that does not exist. */
  async findAccount(id: number): Promise<Account> {
    const account = await this.manager.findOneBy(Account, { id });
    if (account && this.#reaches(id)) return account;
    throw new Problem(404, `There is no account with the id ${id}.`);
  }

  /** A user within reach. Any other is answered like one who does not exist. */
  async findUser(id: number): Promise<User> {
    const user = await this.manager.findOneBy(User, { id });
    if (user && this.#reaches(user.accountId)) return user;
    throw new Problem(404, `There is no user with the id ${id}.`);
  }

  /** Saves a user. A new one's default roles count as granted: whoever adds them sets the password. */
  async saveUser(user: User): Promise<User> {
    await this.findAccount(user.accountId);
    this.#refuseWider(user.roles, 'You cannot grant roles that have permissions you lack');
    return saveUser(this.manager, user);
  }

  /** Applies `change` to a user, and saves them if both they and the result are within bounds. */
  async changeUser(id: number, change: (user: User) => void): Promise<User> {
    const user = await this.#findToChange(id);
    const wasAdmin = this.#isAdmin(user);
    change(user);
    if (wasAdmin && !this.#isAdmin(user)) await this.#refuseLastAdmin(user);
    return this.saveUser(user);
  }

  /** Deletes a user. */
  async deleteUser(id: number): Promise<void> {
    const user = await this.#findToChange(id);
    if (this.#isAdmin(user)) await this.#refuseLastAdmin(user);
    await this.manager.delete(User, { id });
  }

  #can(permission: string): boolean {
    return this.user.roles.hasPermission(permission, this.model);
  }

  #reaches(accountId: number): boolean {
    return (this.onlyAccount ?? accountId) === accountId;
  }

  async #findToChange(id: number): Promise<User> {
    const user = await this.findUser(id);
    this.#refuseWider(user.roles, 'You cannot change a user who has permissions you lack');
    return user;
  }

  #refuseWider(roles: RespoClient, refusal: string): void {
    if (this.#can('user.escalate')) return;
    const lacked = roles.permissions(this.model).filter((permission) => !this.#can(permission));
    if (lacked.length === 0) return;
    const more = lacked.length > 5 ? ` and ${lacked.length - 5} more` : '';
    throw new Problem(403, `${refusal}: ${lacked.slice(0, 5).join(', ')}${more}.`);
  }

  #isAdmin(user: User): boolean {
    return user.active && user.roles.hasPermission('user.escalate', this.model);
  }

  async #refuseLastAdmin({ id }: User): Promise<void> {
    const roles = HasPermission('user.escalate', this.model);
    if (await this.manager.existsBy(User, { id: Not(id), active: true, roles })) return;
    throw new Problem(
      409,
      'The last active user who holds user.escalate cannot be deleted, deactivated or demoted.',
    );
  }
}
