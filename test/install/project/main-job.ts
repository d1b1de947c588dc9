// A user's program: roles are stored through both ORMs, read back, and checked by a guard.
import 'reflect-metadata';
import { RespoClient } from '@respo/core';
import { createGuards } from '@respo/http/express';
import { hasRole } from '@respo/sequelize';
import { RespoColumn as SequelizeColumn } from '@respo/sequelize/decorators';
import { HasPermission, RespoColumn, RespoSubscriber } from '@respo/typeorm';
import express from 'express';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { DataTypes } from 'sequelize';
import { Model, Sequelize, Table } from 'sequelize-typescript';
import { DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { respoModel } from './respo-model.js';

@Entity()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @RespoColumn({ default: ['default'] }) roles!: RespoClient;
}

@Table
class Member extends Model {
  @SequelizeColumn() declare roles: RespoClient;
}

export function misspelt(roles: RespoClient): boolean {
  // @ts-expect-error The names come from the policy.
  return roles.hasPermission('user.raed_all', respoModel);
}

async function main(): Promise<void> {
  const dataSource = await new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    entities: [User],
    subscribers: [RespoSubscriber],
    synchronize: true,
  }).initialize();
  const users = dataSource.getRepository(User);
  const [first] = await users.save([users.create(), users.create()]);
  first.roles.addRole(respoModel.ROLES.ADMIN, respoModel);
  await users.save(first);

  const sequelize = new Sequelize('sqlite::memory:', { logging: false, models: [Member] });
  const Guest = sequelize.define('Guest', { roles: DataTypes.RESPO });
  await sequelize.sync();
  await Member.create();
  const member = await Member.create();
  member.roles.addRole('pro_user', respoModel);
  await member.save();
  await Guest.create({ roles: ['auditor'] });

  const { requirePermission } = createGuards({
    model: respoModel,
    getUser: (request) => users.findOneBy({ id: Number(request.query.user) }),
  });
  const server = express()
    .get('/', requirePermission('user.read_all'), (_, response) => void response.end())
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  const status = async (id: number) =>
    (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/?user=${id}`)).status;

  const members = await Member.findAll({ where: { roles: hasRole('default', respoModel) } });
  const result = {
    users: await users.findBy({ roles: HasPermission('user.update', respoModel) }),
    members: members.map(({ roles }) => roles),
    guestHasClient: (await Guest.findOne())?.get('roles') instanceof RespoClient,
    statuses: [await status(1), await status(2), await status(3)],
  };
  console.log(JSON.stringify(result));
  server.close();
  await Promise.all([dataSource.destroy(), sequelize.close()]);
}

void main();
