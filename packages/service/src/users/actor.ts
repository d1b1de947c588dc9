import { RespoClient, type RespoModel } from '@respo/core';
import { HasPermission } from '@respo/typeorm';
import { Not, type EntityManager } from 'typeorm';
import { Account, User } from '../database/entities.js';
import type { Permission } from '../policy.js';
import { Problem } from '../problem.js';
import type { Service } from '../service.js';
import type { Bounds } from './bounds.js';
import { Ledger, type Changed } from './ledger.js';
import { saveUser } from './store.js';

/** A user at work in the database. Every rule about who may see or change whom is here. */
export class Actor {
  readonly #model: RespoModel;
  readonly #bounds: Bounds;
  readonly #ledger: Ledger;

  constructor(
    readonly user: User,
    readonly manager: EntityManager,
    { settings, bounds }: Service,
  ) {
    this.#model = settings.model;
    this.#bounds = bounds;
    this.#ledger = new Ledger(manager, settings.model, user.id);
  }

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

  /** Adds a user. Default roles count as granted too: whoever adds the user sets the password. */
  async addUser(user: User): Promise<void> {
    await this.findAccount(user.accountId);
    this.#refuseBeyond(user.roles, 'roles');
    await this.#ledger.add(user);
  }

  /** Applies `change` to a user. It is refused, and so undone, unless all of it is within bounds. */
  async changeUser(
    id: number,
    change: (user: User, ledger: Ledger) => Promise<Changed> | undefined,
  ): Promise<User> {
    const user = await this.#findToChange(id);
    const wasAdmin = this.#isAdmin(user);
    const changed = await change(user, this.#ledger);
    if (wasAdmin && !this.#isAdmin(user)) await this.#refuseLastAdmin(user);
    await this.findAccount(user.accountId);
    if (changed) this.#refuseBeyond(RespoClient.union(changed.added, changed.removed), 'roles');
    return saveUser(this.manager, user);
  }

  /** Deletes a user. */
  async deleteUser(id: number): Promise<void> {
    const user = await this.#findToChange(id);
    if (this.#isAdmin(user)) await this.#refuseLastAdmin(user);
    await this.#ledger.delete(user);
  }

  #can(permission: string): boolean {
    return this.user.roles.hasPermission(permission, this.#model);
  }

  #reaches(accountId: number): boolean {
    return (this.onlyAccount ?? accountId) === accountId;
  }

  async #findToChange(id: number): Promise<User> {
    const user = await this.findUser(id);
    if (id !== this.user.id) this.#refuseBeyond(user.roles, 'user');
    return user;
  }

  #refuseBeyond(roles: RespoClient, subject: keyof Bounds['refusals']): void {
    const names = this.#bounds.beyond(this.user.roles, roles);
    if (names.length === 0) return;
    const more = names.length > 5 ? ` and ${names.length - 5} more` : '';
    const refusal = this.#bounds.refusals[subject];
    throw new Problem(403, `${refusal}: ${names.slice(0, 5).join(', ')}${more}.`);
  }

  #isAdmin(user: User): boolean {
    return user.active && user.roles.hasPermission('user.escalate', this.#model);
  }

  async #refuseLastAdmin({ id }: User): Promise<void> {
    const roles = HasPermission('user.escalate', this.#model);
    if (await this.manager.existsBy(User, { id: Not(id), active: true, roles })) return;
    throw new Problem(
      409,
      'The last active user who holds user.escalate cannot be deleted, deactivated or demoted.',
    );
  }
}
