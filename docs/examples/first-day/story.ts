// Who is in the story, and what is printed of it. It knows no role by name, so any policy will do.
import { RespoClient, RespoError, type Access, type RespoModel } from '@respo/core';

/** bob has the `basic` roles. ada has `role` too, which alone gives her `permission`. */
export interface Cast {
  model: RespoModel;
  basic: string[];
  role: string;
  permission: string;
}

/** Takes the role with the most permissions, and the one with the fewest that may go with it. */
export function castFrom(model: RespoModel): Cast | undefined {
  const size = (name: string) => model.permissionsOf(name).length;
  const roles = [...model.roles].sort((a, b) => size(a) - size(b));
  const role = roles.at(-1);
  if (role === undefined) return undefined;
  const lesser = roles.find((name) => size(name) < size(role) && mayHold([name, role], model));
  const basic = lesser === undefined ? [] : [lesser];
  const bob = RespoClient.of(basic, model);
  const permission = model.permissionsOf(role).find((name) => !bob.hasPermission(name, model));
  return permission === undefined ? undefined : { model, basic, role, permission };
}

function mayHold(roles: string[], model: RespoModel): boolean {
  try {
    RespoClient.of(roles, model);
    return true;
  } catch (error) {
    if (error instanceof RespoError && error.code === 'ERR_RESPO_CONSTRAINT') return false;
    throw error;
  }
}

/** Prints what an ORM's part of the example has found. */
export class Narrator {
  constructor(private readonly cast: Cast) {}

  stored(name: string, column: string): void {
    const all = new RespoClient(column).permissions(this.cast.model);
    const more = all.length > 8 ? ` and ${all.length - 8} more` : '';
    say('Store', `${name}'s roles are one text column, which holds '${column}'.`);
    say('', `That allows ${all.slice(0, 8).join(', ') || 'nothing'}${more}.`);
  }

  checked(name: string, isAllowed: boolean): void {
    say('Check', `May ${name} ${this.cast.permission}? ${yesOrNo(isAllowed)}.`);
  }

  filtered(users: { name: string }[]): void {
    const names = users.map(({ name }) => name).join(', ') || 'nobody';
    say('Filter', `Who may ${this.cast.permission}? One SQL query finds ${names}.`);
  }

  revoked(stale: { name: string; roles: RespoClient }): void {
    say(
      'Revoke',
      `${stale.name} loses ${this.cast.role}, but a copy that was loaded earlier still has '${stale.roles}'.`,
    );
  }

  refused(error: unknown): void {
    if (!(error instanceof RespoError)) throw error;
    say(
      'Save',
      `Writing a stale copy whole is refused (${error.code}), so we leave its roles out.`,
    );
  }

  saved(row: { email: string | null; roles: unknown }): void {
    const { role, model } = this.cast;
    const isBack = new RespoClient(String(row.roles)).hasRole(role, model);
    say('Save', 'The stale copy gets a new email, and is saved.');
    say(
      '',
      `The row has ${row.email} and '${row.roles}': ${role} is ${isBack ? 'back' : 'not back'}.`,
    );
  }

  limited(key: Access, owner: Access): void {
    const share = `${key.permissions.length} of her ${owner.permissions.length} permissions`;
    say('Limit', `ada's key has the scope ${this.cast.permission}, which leaves it ${share}.`);
  }

  compared(permission: string, owner: boolean, key: boolean): void {
    say('Check', `May ada ${permission}? ${yesOrNo(owner)}. May the key? ${yesOrNo(key)}.`);
  }

  demoted(): void {
    say('Revoke', `ada loses ${this.cast.role}, and the key keeps its scope.`);
  }
}

const yesOrNo = (isAllowed: boolean) => (isAllowed ? 'Yes' : 'No');
const say = (step: string, text: string) => console.log(`  ${step.padEnd(8)}${text}`);
