import { RespoClient } from '@respo/core';
import { hasPermission, revokeRole } from '@respo/sequelize';
import { DataTypes, Model, Sequelize } from 'sequelize';
import type { Cast, Narrator } from './story';

class User extends Model {
  declare name: string;
  declare email: string | null;
  declare roles: RespoClient;
}

export async function withSequelize(url: string, cast: Cast, tell: Narrator): Promise<void> {
  const { model, basic, role, permission } = cast;
  const sequelize = new Sequelize(url, { logging: false });
  User.init(
    {
      name: { type: DataTypes.TEXT, primaryKey: true },
      email: DataTypes.TEXT,
      roles: DataTypes.RESPO,
    },
    { sequelize, tableName: 'sequelize_users' },
  );
  await sequelize.sync();
  const load = (name: string) => User.findByPk(name, { rejectOnEmpty: true });
  const rowOf = (name: string) => User.findByPk(name, { rejectOnEmpty: true, raw: true });
  const may = async (name: string) => (await load(name)).roles.hasPermission(permission, model);

  await User.create({ name: 'ada', roles: RespoClient.of([...basic, role], model) });
  await User.create({ name: 'bob', roles: RespoClient.of(basic, model) });
  for (const name of ['ada', 'bob']) tell.stored(name, String((await rowOf(name)).roles));
  for (const name of ['ada', 'bob']) tell.checked(name, await may(name));
  tell.filtered(await User.findAll({ where: { roles: hasPermission(permission, model) } }));

  const stale = await load('ada');
  await revokeRole(User, { name: 'ada' }, role, model);
  tell.revoked(stale);
  stale.email = 'ada@example.com';
  await stale.save();
  tell.saved(await rowOf('ada'));
  tell.checked('ada', await may('ada'));

  await sequelize.close();
}
