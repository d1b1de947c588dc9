import { RespoClient } from '@respo/core';
import { HasPermission, RespoColumn, revokeRole } from '@respo/typeorm';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import type { Cast, Narrator } from './story';

@Entity('typeorm_users')
class User {
  @PrimaryColumn('text') name!: string;
  @Column('text', { nullable: true }) email!: string | null;
  @RespoColumn() roles!: RespoClient;
}

export async function withTypeorm(url: string, cast: Cast, tell: Narrator): Promise<void> {
  const { model, basic, role, permission } = cast;
  const dataSource = new DataSource({ type: 'postgres', url, entities: [User], synchronize: true });
  await dataSource.initialize();
  const users = dataSource.getRepository(User);
  const rowOf = async (name: string) =>
    (await dataSource.sql`SELECT * FROM typeorm_users WHERE name = ${name}`)[0];
  const may = async (name: string) =>
    (await users.findOneByOrFail({ name })).roles.hasPermission(permission, model);

  await users.save({ name: 'ada', roles: RespoClient.of([...basic, role], model) });
  await users.save({ name: 'bob', roles: RespoClient.of(basic, model) });
  for (const name of ['ada', 'bob']) tell.stored(name, (await rowOf(name)).roles);
  for (const name of ['ada', 'bob']) tell.checked(name, await may(name));
  tell.filtered(await users.findBy({ roles: HasPermission(permission, model) }));

  const stale = await users.findOneByOrFail({ name: 'ada' });
  await revokeRole(users, { name: 'ada' }, role, model);
  tell.revoked(stale);
  stale.email = 'ada@example.com';
  await users.save(stale);
  tell.saved(await rowOf('ada'));
  tell.checked('ada', await may('ada'));

  await dataSource.destroy();
}
