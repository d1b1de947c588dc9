import { RespoClient, type RespoModel } from '@respo/core';
import { changeRoles, type RolesChange } from '@respo/typeorm';
import type { EntityManager } from 'typeorm';
import { RoleChange, User } from '../database/entities.js';
import { saveUser } from './store.js';

/** What a change did, under today's names. */
export type Changed = Pick<RoleChange, 'added' | 'removed'>;

/** Every change of roles goes through here, and is recorded in the same transaction. */
export class Ledger {
  /** `by` is the id of whoever makes the changes, or `null` for the command. */
  constructor(
    private readonly manager: EntityManager,
    private readonly model: RespoModel,
    private readonly by: number | null,
  ) {}

  /** Saves a new user, with the roles that they have. */
  async add(user: User): Promise<void> {
    await saveUser(this.manager, user);
    await this.#record(user, { added: user.roles.toJSON(), removed: [] });
  }

  /** Deletes a user, which takes their roles away. */
  async delete(user: User): Promise<void> {
    await this.replace(user, []);
    await this.manager.delete(User, { id: user.id });
  }

  /** Grants a role. A stale name is refused, even if the user holds it. */
  async grant(user: User, role: string): Promise<Changed> {
    const add = RespoClient.of([role], this.model).roles;
    return this.#record(user, await this.#change(user, { add }));
  }

  /** Revokes a role, or a stale name that the user holds. */
  async revoke(user: User, role: string): Promise<Changed> {
    return this.#record(user, await this.#change(user, { remove: [role] }));
  }

  /** Leaves a user with just these names. Their order, and the loss of stale ones, need a save. */
  async replace(user: User, names: readonly string[]): Promise<Changed> {
    const { model } = this;
    // A stored name that the policy lacks may stay, so that a list can be sent back as it came.
    const isStale = (name: string): boolean =>
      !model.isRole(name) && user.roles.roles.includes(name);
    const roles = new RespoClient(names.filter(isStale));
    for (const name of names) if (!isStale(name)) roles.addRole(name, model);

    const { added, removed } = await this.#change(user, { set: roles.roles });
    const dropped = user.roles.unknownRoles(model).filter((name) => !names.includes(name));
    user.roles = roles;
    return this.#record(user, { added, removed: [...removed, ...dropped] });
  }

  async #change(user: User, change: RolesChange): Promise<Changed> {
    const users = this.manager.getRepository(User);
    const changed = (await changeRoles(users, { id: user.id }, change, this.model))!;
    user.roles = new RespoClient(changed.after);
    return changed;
  }

  async #record({ id }: User, { added, removed }: Changed): Promise<Changed> {
    if (added.length + removed.length > 0) {
      const at = new Date().toISOString();
      await this.manager.insert(RoleChange, { userId: id, byId: this.by, at, added, removed });
    }
    return { added, removed };
  }
}
