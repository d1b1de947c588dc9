import type { Cast, Narrator } from './story';

/** An API key of ada's, with one scope. It needs no database: its owner's roles are read at each use. */
export function withKey({ model, basic, role, permission }: Cast, tell: Narrator): void {
  const ada = model.access(basic, role);
  const key = ada.limitTo([permission]);
  tell.limited(key, ada);
  tell.checked('the key', key.can(permission));
  const withheld = ada.permissions.find((name) => !key.can(name));
  if (withheld) tell.compared(withheld, ada.can(withheld), key.can(withheld));

  tell.demoted();
  tell.checked('the key', model.access(basic).limitTo([permission]).can(permission));
}
