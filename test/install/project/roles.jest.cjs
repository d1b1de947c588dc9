/* global expect, test */
require('reflect-metadata');
const { RespoClient } = require('@respo/core');
const { loadRespoModel } = require('@respo/core/node');
const { RespoSubscriber, respoColumnOptions } = require('@respo/typeorm');
const { DataTypes, Sequelize } = require('sequelize');
const { DataSource, EntitySchema } = require('typeorm');
const { respoModel } = require('./jest-model.cjs');
require('@respo/sequelize');
require('@respo/sequelize/decorators');
require('@respo/http/express');
require('@respo/http/fastify');
require('@respo/http/fetch');
require('@respo/http/nest');

test('a policy file and the compiled model agree with the generated module', () => {
  expect(loadRespoModel('respo.yml').toJSON()).toEqual(respoModel.toJSON());
  expect(loadRespoModel().toJSON()).toEqual(respoModel.toJSON());
  expect(new RespoClient('admin')).not.toEqual(new RespoClient('auditor'));
});

test('TypeORM', async () => {
  const columns = { id: { type: Number, primary: true }, roles: respoColumnOptions() };
  const dataSource = await new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    entities: [new EntitySchema({ name: 'user', columns })],
    subscribers: [RespoSubscriber],
    synchronize: true,
  }).initialize();
  const users = dataSource.getRepository('user');
  await users.save({ id: 1, roles: RespoClient.of(['admin'], respoModel) });
  const [user] = await users.find();
  expect(user.roles.hasPermission('user.update', respoModel)).toBe(true);
  await dataSource.destroy();
});

test('Sequelize', async () => {
  const sequelize = new Sequelize('sqlite::memory:', { logging: false });
  const User = await sequelize.define('User', { roles: DataTypes.RESPO }).sync();
  await User.create({ roles: RespoClient.of(['admin'], respoModel) });
  expect((await User.findOne()).roles.hasPermission('user.update', respoModel)).toBe(true);
  await sequelize.close();
});
