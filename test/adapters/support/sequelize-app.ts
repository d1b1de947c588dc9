import { DataTypes, Op } from 'sequelize';
// Before our adapter, as many programs have it: sequelize-typescript copies methods of Sequelize as it loads.
import * as decorated from 'sequelize-typescript';
import * as adapter from '@respo/sequelize';
import { RespoColumn } from '@respo/sequelize/decorators';
import { model } from './policy';
import { connectSequelize } from './sequelize';

const NAME = { type: DataTypes.STRING(100), unique: true };
const OPTIONS = { paranoid: true, createdAt: false, updatedAt: false };
const LEGACY = { field: 'value', allowNull: true };

function defineModels(sequelize) {
  const define = (name, tableName, roles) =>
    sequelize.define(name, { name: { ...NAME }, roles }, { ...OPTIONS, tableName });
  return [
    define('User', 'users', DataTypes.RESPO),
    define('Legacy', 'legacy', { type: DataTypes.RESPO, ...LEGACY }),
    define('Checked', 'checked', { type: DataTypes.RESPO({ model }), defaultValue: 'default' }),
  ];
}

function decorateModels(sequelize) {
  const { Column, Model, Table } = decorated;
  @Table({ ...OPTIONS, tableName: 'users' })
  class User extends Model {
    @Column({ ...NAME }) name;
    @RespoColumn({ defaultValue: ['default'] }) roles;
  }
  @Table({ ...OPTIONS, tableName: 'legacy' })
  class Legacy extends Model {
    @Column({ ...NAME }) name;
    @RespoColumn({ defaultValue: ['default'], ...LEGACY }) roles;
  }
  @Table({ ...OPTIONS, tableName: 'checked' })
  class Checked extends Model {
    @Column({ ...NAME }) name;
    @RespoColumn({ model, defaultValue: ['default'] }) roles;
  }
  sequelize.addModels([User, Legacy, Checked]);
  return [User, Legacy, Checked];
}

function storeOf(Class) {
  return {
    build: (values) => Class.build(values),
    save: (instance, transaction) => instance.save({ transaction }),
    load: (id, transaction) => Class.findByPk(id, { transaction }),
    loadName: (id) => Class.findByPk(id, { attributes: ['id', 'name'] }),
    loadAll: () => Class.findAll({ order: ['id'] }),
    ids: async (where) => (await Class.findAll({ where, order: ['id'] })).map(({ id }) => id),
    count: (where) => Class.count({ where }),
    update: (where, values, transaction) => Class.update(values, { where, transaction }),
    upsert: (values, transaction) => Class.upsert(values, { transaction }),
    upsertAll: (list) =>
      Class.bulkCreate(list, { updateOnDuplicate: ['name', 'roles'], conflictAttributes: ['id'] }),
    insertAll: (list) => Class.bulkCreate(list),
    spread: (instance) => ({ ...instance.get() }),
    /** Calls `listener` with the old and the new roles, before and after each UPDATE of a save. */
    watch(listener) {
      const hooks = { before: 'beforeUpdate', after: 'afterUpdate' };
      for (const [when, hook] of Object.entries(hooks)) {
        Class.addHook(
          hook,
          'watch',
          (user) => void listener(when, user.previous('roles'), String(user.roles)),
        );
      }
      return () => Object.values(hooks).forEach((hook) => Class.removeHook(hook, 'watch'));
    },
    delete: (where) => Class.destroy({ where, force: true }),
    softDelete: (id) => Class.destroy({ where: { id } }),
    grant: (where, role, model, transaction) =>
      adapter.grantRole(Class, where, role, model, { transaction }),
    revoke: (where, role, model, transaction) =>
      adapter.revokeRole(Class, where, role, model, { transaction }),
    audit: (model) => adapter.auditRoles(Class, model),
    repair: (model, options) => adapter.repairRoles(Class, model, options),
    withIds: (id) => ({ id }),
  };
}

/** The common application on Sequelize, with `define` or with sequelize-typescript. */
export async function openSequelize(database, { decorators, synchronize = true }) {
  // Sequelize has a dialect for each of the two MySQL drivers.
  const dialect = decorators && database.kind === 'mysql' ? { dialect: 'mariadb' } : {};
  const { sequelize, queries, sql } = connectSequelize(
    database,
    decorators ? { Class: decorated.Sequelize, ...dialect } : {},
  );
  const [User, Legacy, Checked] = decorators ? decorateModels(sequelize) : defineModels(sequelize);
  if (database.kind === 'sqlite') await sequelize.query('PRAGMA synchronous = OFF');
  if (synchronize) await sequelize.sync();
  return {
    queries,
    sql,
    defaultCell: decorators ? 'default' : '',
    users: storeOf(User),
    legacy: storeOf(Legacy),
    checked: storeOf(Checked),
    sqlIn: (transaction, text) =>
      sequelize.query(text, { transaction, type: /^SELECT/.test(text) ? 'SELECT' : 'RAW' }),
    transaction: (work, parent) => sequelize.transaction({ transaction: parent }, work),
    hasRole: adapter.hasRole,
    hasPermission: adapter.hasPermission,
    not: (filter) => ({ [Op.not]: filter }),
    and: (...filters) => ({ [Op.and]: filters }),
    or: (...filters) => ({ [Op.or]: filters }),
    like: (pattern) => ({ [Op.like]: pattern }),
    createIndex: (table, column) =>
      adapter.createRespoIndex(sequelize.getQueryInterface(), table, column),
    close: () => sequelize.close(),
  };
}
